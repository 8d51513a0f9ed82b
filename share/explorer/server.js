// Talks to the server that this page came from, and to no other. A "path" is below that server's URL.

/**
 * @typedef {object} Answer
 * @property {number} status
 * @property {string} reason
 * @property {Headers} headers
 * @property {number} bytes
 * @property {number} milliseconds
 * @property {string} [text] unless it is a file or too long to show
 * @property {any} [json]
 */

const LONGEST_TEXT = 256 * 1024;

class Server {
  constructor() {
    this.base = location.origin + location.pathname.replace(/\/+$/, '');
    /** The URL that links start with, which may name this server otherwise. */
    this.publicBase = this.base;
    this.token = '';
  }

  /**
   * The path of one of this server's URLs, without a template's variables; undefined for any other URL.
   * @param {string} href
   */
  pathOf(href) {
    const base = [this.publicBase, this.base].find((url) => `${href}/`.startsWith(`${url}/`));
    return base === undefined ? undefined : href.slice(base.length).replace(/\{[^}]*\}/g, '') || '/';
  }

  /** @param {string} path */
  urlOf(path) {
    const url = path.startsWith('/') ? new URL(this.base + path).href : '';
    if (!url.startsWith(`${this.base}/`))
      throw new Error(`The explorer only asks ${this.base}. Give a path such as /api.`);
    return url;
  }

  /**
   * @param {string} path
   * @param {RequestInit & {headers?: Record<string, string>}} options
   */
  send(path, options = {}) {
    const headers = {...options.headers, ...(this.token ? {Authorization: this.token} : {})};
    return fetch(this.urlOf(path), {...options, headers, mode: 'same-origin', cache: 'no-store'});
  }

  /**
   * @param {string} path
   * @param {AbortSignal} [signal]
   * @returns {Promise<Answer>}
   */
  async get(path, signal) {
    const started = performance.now();
    const response = await this.send(path, {signal});
    const {status, statusText: reason, headers} = response;
    const type = headers.get('Content-Type') || '';
    const bytes = Number(headers.get('Content-Length'));
    const isJson = /json/.test(type) && !headers.has('Content-Disposition');
    if (!isJson && !(/^text\/|json|xml|^application\/x-/.test(type) && bytes <= LONGEST_TEXT)) {
      if (response.body) response.body.cancel();
      return {status, reason, headers, bytes, milliseconds: performance.now() - started};
    }
    const body = await response.arrayBuffer();
    const milliseconds = performance.now() - started;
    const text = new TextDecoder().decode(body);
    const json = isJson && text ? JSON.parse(text) : undefined;
    return {status, reason, headers, bytes: body.byteLength, milliseconds, text, json};
  }

  /**
   * @param {string} path
   * @param {URLSearchParams} [body]
   */
  async post(path, body) {
    const csrf = (await this.send('/api/security/csrf')).headers.get('DSPACE-XSRF-TOKEN') || '';
    return this.send(path, {method: 'POST', headers: {'X-XSRF-TOKEN': csrf}, body});
  }

  /**
   * @param {string} user
   * @param {string} password
   */
  async logIn(user, password) {
    const response = await this.post('/api/authn/login', new URLSearchParams({user, password}));
    if (response.status === 401) throw new Error('The email address or the password is wrong.');
    if (!response.ok) {
      const error = await response.json().catch(() => ({}));
      throw new Error(error.message || `The server answered ${response.status}.`);
    }
    this.token = response.headers.get('Authorization') || '';
  }

  async logOut() {
    try {
      await this.post('/api/authn/logout');
    } finally {
      this.token = '';
    }
  }

  /**
   * The request as a command for a POSIX shell.
   * @param {string} path
   */
  curl(path) {
    const quote = (/** @type {string} */ text) => `'${text.replace(/'/g, '\'\\\'\'')}'`;
    const url = this.urlOf(path);
    const globbing = /[[\]{}]/.test(url) ? ['--globoff'] : [];
    const login = this.token ? ['-H', quote(`Authorization: ${this.token}`)] : [];
    return ['curl', '-L', ...globbing, ...login, quote(url)].join(' ');
  }
}
