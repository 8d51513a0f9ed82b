// Runs the page. The path that it shows is the URL's fragment, so bookmarks and the Back button work.
// The program joins this folder's scripts into one, with this one last.

/** @param {unknown} error */
function causeOf(error) {
  if (error instanceof TypeError) return 'The server did not answer, or it redirected to another host.';
  return error instanceof Error ? error.message : String(error);
}

class Explorer {
  constructor() {
    this.server = new Server();
    this.description = new Description({});
    this.pending = new AbortController();
  }

  get path() {
    return location.hash.slice(1) || '/api';
  }

  /** @param {string} path */
  go(path) {
    if (path !== this.path) history.pushState(null, '', `#${path}`);
    return this.show();
  }

  /** @param {Answer} answer */
  render(answer) {
    const offer = this.description.offer(this.path, answer.json);
    const options = new Options(this.description, this.path, (path) => this.go(path));
    byId('title').textContent = nameOf(answer.json) || this.path.split('?')[0].split('/').pop() || '/';
    byId('summary').textContent = offer.summary;
    byId('facts').replaceChildren(...factsOf(answer));
    byId('options').replaceChildren(...optionCards(this.server, options, offer, answer.json));
    byId('answer').replaceChildren(...answerCards(this.server, answer));
  }

  /** @param {unknown} error */
  renderFailure(error) {
    byId('title').textContent = 'No answer';
    ['summary', 'facts', 'options'].forEach((id) => byId(id).replaceChildren());
    byId('answer').replaceChildren(problem(causeOf(error)));
  }

  async show() {
    this.pending.abort();
    const {signal} = (this.pending = new AbortController());
    const main = /** @type {HTMLElement} */ (document.querySelector('main'));
    main.setAttribute('aria-busy', 'true');
    inputById('address').value = this.path;
    byId('copied').hidden = true;
    const answer = await this.server.get(this.path, signal).catch((error) => new Error(causeOf(error)));
    if (signal.aborted) return;
    const focused = document.activeElement;
    if (answer instanceof Error) this.renderFailure(answer);
    else this.render(answer);
    byId('copy').hidden = answer instanceof Error;
    document.title = `${byId('title').textContent} · Carrel`;
    main.setAttribute('aria-busy', 'false');
    // The keyboard stays on the control that was used. After a link, it starts at the top of the new answer.
    if (focused && !focused.isConnected) (document.getElementById(focused.id) || byId('title')).focus();
  }

  sendTyped() {
    const typed = inputById('address').value.trim();
    const isPath = typed.startsWith('/') || /^[a-z]+:/i.test(typed);
    this.go(this.server.pathOf(typed) || (isPath ? typed : `/${typed || 'api'}`));
  }

  async copy() {
    const command = this.server.curl(this.path);
    byId('command').textContent = command;
    byId('copied').hidden = false;
    let note = 'Copied.';
    try {
      await navigator.clipboard.writeText(command);
    } catch (error) { // browsers offer the clipboard only over HTTPS and on localhost
      /** @type {Selection} */ (getSelection()).selectAllChildren(byId('command'));
      note = 'Selected; copy it from here.';
    }
    byId('copied-note').textContent = this.server.token ? `${note} It holds your login token.` : note;
  }

  /** @param {string} person "" for nobody */
  showSession(person) {
    byId('person').textContent = person;
    byId('session').textContent = person ? 'Log out' : 'Log in';
    return this.show();
  }

  /** @param {HTMLDialogElement} dialog */
  async logIn(dialog) {
    const user = inputById('user').value.trim();
    byId('login-problem').textContent = '';
    try {
      await this.server.logIn(user, inputById('password').value);
    } catch (error) {
      byId('login-problem').textContent = causeOf(error);
      return;
    }
    dialog.close();
    this.showSession(user);
  }

  listen() {
    const dialog = /** @type {HTMLDialogElement} */ (byId('login'));
    const onSubmit = (/** @type {string} */ id, /** @type {() => void} */ act) =>
      byId(id).addEventListener('submit', (event) => {
        event.preventDefault();
        act();
      });
    onSubmit('request', () => this.sendTyped());
    onSubmit('login-form', () => this.logIn(dialog));
    dialog.addEventListener('close', () => (inputById('password').value = ''));
    byId('login-cancel').addEventListener('click', () => dialog.close());
    byId('copy').addEventListener('click', () => this.copy());
    byId('session').addEventListener('click', () => {
      if (this.server.token) this.server.logOut().finally(() => this.showSession(''));
      else dialog.showModal();
    });
    addEventListener('hashchange', () => this.show().then(() => scrollTo(0, 0)));
  }

  async start() {
    const openapi = await this.server.get('/api/openapi.json').then(({json}) => json, () => undefined);
    this.description = new Description(openapi || {});
    this.server.publicBase = dig(openapi, 'servers', '0', 'url') || this.server.base;
    byId('site').textContent = dig(openapi, 'info', 'title') || '';
    byId('openapi').setAttribute('href', this.server.urlOf('/api/openapi.json'));
    this.listen();
    await this.show();
  }
}

new Explorer().start();
