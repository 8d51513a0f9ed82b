// Shows an answer: its facts, the objects of a page, and its JSON as a tree with links.

/** Lines that are open at first, and members that are shown at a time. The rest is built when asked for. */
const OPEN_LINES = 400;
const MEMBERS_AT_ONCE = 200;
const LONGEST_GIST = 60;

/** @param {number} bytes */
function sizeText(bytes) {
  const power = Math.min(3, Math.floor((String(bytes).length - 1) / 3));
  return power ? `${(bytes / 1000 ** power).toFixed(1)} ${'kMG'[power - 1]}B` : `${bytes} B`;
}

/** @param {Answer} answer */
function factsOf({status, reason, bytes, milliseconds}) {
  return [
    element('span', {id: 'status', className: status < 400 ? '' : 'bad'}, `${status} ${reason}`.trim()),
    element('span', {id: 'size', title: `${bytes} bytes, uncompressed`}, sizeText(bytes)),
    element('span', {id: 'time', title: 'As the browser measured it'}, `${milliseconds.toFixed(0)} ms`),
  ];
}

/**
 * A link that the explorer follows if it is to this server. Any other web address opens apart, with no token.
 * @param {Server} server
 * @param {unknown} href
 * @param {string} text
 */
function linkTo(server, href, text) {
  const path = server.pathOf(String(href));
  if (path !== undefined) return element('a', {href: `#${path}`}, text);
  if (!/^https?:\/\//.test(String(href))) return element('span', {}, text);
  return element('a', {href: String(href), target: '_blank', rel: 'noopener noreferrer'}, text);
}

/** @param {any} object */
function nameOf(object) {
  const names = ['name', 'display', 'label', 'email', 'dspaceName', 'id'].map((key) => dig(object, key));
  const name = names.find((value) => value || value === 0);
  return name === undefined ? '' : String(name);
}

/**
 * @param {Server} server
 * @param {any} listed
 */
function objectRow(server, listed) {
  const object = dig(listed, '_embedded', 'indexableObject') || listed;
  const [only] = Object.values(dig(object, '_links') || {});
  const href = dig(object, '_links', 'self', 'href') || dig(only, 'href');
  const type = String(dig(object, 'type') || '');
  const link = linkTo(server, href, nameOf(object) || type);
  return element('li', {}, link, element('span', {className: 'hint'}, type));
}

/**
 * The objects of a page by name, with the way to the other pages. Nothing for any other answer.
 * @param {Server} server
 * @param {any} json
 */
function pageCards(server, json) {
  const holder = dig(json, '_embedded', 'searchResult') || json;
  const objects = Object.values(dig(holder, '_embedded') || {}).find(Array.isArray);
  if (!dig(holder, 'page') || !objects || !objects.length) return [];
  const {number, totalPages, totalElements} = holder.page;
  const place = totalPages ? `Page ${number + 1} of ${totalPages}, ${totalElements} in all` : '';
  const steps = Object.entries({first: 'First', prev: 'Previous', next: 'Next', last: 'Last'})
    .filter(([rel]) => dig(holder, '_links', rel))
    .map(([rel, text]) => linkTo(server, holder._links[rel].href, text));
  return [card('Objects', true,
    element('ul', {className: 'objects'}, ...objects.map((object) => objectRow(server, object))),
    element('p', {className: 'pager'}, element('span', {className: 'hint'}, place), ...steps))];
}

/**
 * The root document has dozens of links. These are the ones that a newcomer wants.
 * @param {any} json
 */
function startCards(json) {
  const rows = Object.entries({
    'Top communities': '/api/core/communities/search/top',
    'Collections': '/api/core/collections',
    'Search': '/api/discover/search/objects',
    'Browse': '/api/discover/browses',
  }).map(([text, path]) =>
    element('li', {}, element('a', {href: `#${path}`}, text), element('span', {className: 'hint'}, path)));
  const list = element('ul', {className: 'objects starts'}, ...rows);
  return dig(json, 'type') === 'root' ? [card('Start', true, list)] : [];
}

/**
 * These start folded, since each value would take seven lines.
 * @param {any} value
 */
function isMetadataField(value) {
  return Array.isArray(value) && dig(value, '0', 'confidence') !== undefined;
}

/**
 * What stands for a folded object or array.
 * @param {any} value
 */
function gistOf(value) {
  const values = isMetadataField(value) && value.map((/** @type {any} */ one) => dig(one, 'value'));
  const gist = values ? values.join('; ') : Array.isArray(value) ? `${value.length}` : nameOf(value) || '…';
  return gist.length > LONGEST_GIST ? `${gist.slice(0, LONGEST_GIST)}…` : gist;
}

class JsonTree {
  /** @param {Server} server */
  constructor(server) {
    this.server = server;
    this.linesLeft = OPEN_LINES;
  }

  /**
   * @param {string | undefined} key
   * @param {any} value
   */
  scalar(key, value) {
    const text = JSON.stringify(value);
    if (typeof value !== 'string') return element('span', {className: 'literal'}, text);
    return element('span', {className: 'text'}, key === 'href' ? linkTo(this.server, value, text) : text);
  }

  /**
   * @param {HTMLElement} into
   * @param {any} parent
   * @param {number} from
   */
  addMembers(into, parent, from) {
    const keys = Object.keys(parent);
    const until = Math.min(keys.length, from + MEMBERS_AT_ONCE);
    for (let at = from; at < until; at++) {
      const key = Array.isArray(parent) ? undefined : keys[at];
      into.append(this.line(key, parent[keys[at]], at + 1 < keys.length ? ',' : ''));
    }
    if (until === keys.length) return;
    const more = element('button', {type: 'button'}, `Show more of ${keys.length - until}`);
    more.addEventListener('click', () => {
      more.remove();
      this.addMembers(into, parent, until);
    });
    into.append(more);
  }

  /**
   * @param {(Node | string)[]} label
   * @param {any} value
   * @param {string} comma
   */
  branch(label, value, comma) {
    const [opening, closing] = Array.isArray(value) ? '[]' : '{}';
    const folded = element('span', {className: 'folded'}, ` ${gistOf(value)} ${closing}${comma}`);
    const members = element('div', {className: 'members'});
    const branch = element('details', {open: this.linesLeft > 0 && !isMetadataField(value)},
      element('summary', {}, ...label, opening, folded), members, closing + comma);
    if (branch.open) this.addMembers(members, value, 0);
    branch.addEventListener('toggle', () => {
      if (!branch.open || members.hasChildNodes()) return;
      this.linesLeft = OPEN_LINES;
      this.addMembers(members, value, 0);
    });
    return branch;
  }

  /**
   * @param {string | undefined} key
   * @param {any} value
   * @param {string} comma
   * @returns {HTMLElement}
   */
  line(key, value, comma) {
    this.linesLeft--;
    const label = key === undefined ? [] : [element('span', {className: 'key'}, JSON.stringify(key)), ': '];
    const keys = value && typeof value === 'object' ? Object.keys(value) : [];
    if (!keys.length) return element('div', {}, ...label, this.scalar(key, value), comma);
    if (keys.join() !== 'href' || typeof value.href !== 'string') return this.branch(label, value, comma);
    const href = [element('span', {className: 'key'}, '"href"'), ': ', this.scalar('href', value.href)];
    return element('div', {}, ...label, '{', ...href, `}${comma}`);
  }
}

/**
 * @param {Server} server
 * @param {Answer} answer
 */
function bodyOf(server, {json, text, bytes, headers}) {
  if (json !== undefined) return element('div', {id: 'json'}, new JsonTree(server).line(undefined, json, ''));
  if (text) return element('pre', {}, text);
  const file = `A file of the type ${headers.get('Content-Type')}. The curl command fetches it.`;
  return element('p', {className: 'hint'}, bytes ? file : 'The answer is empty.');
}

/** @param {string} message */
function problem(message) {
  return element('p', {className: 'problem'}, message);
}

/**
 * @param {Server} server
 * @param {Answer} answer
 */
function answerCards(server, answer) {
  const message = answer.status >= 400 && dig(answer.json, 'message');
  const headers = [...answer.headers].map(([name, value]) => `${name}: ${value}`).join('\n');
  return [
    ...(message ? [problem(String(message))] : pageCards(server, answer.json)),
    ...startCards(answer.json),
    card('Body', true, bodyOf(server, answer)),
    card('Headers', false, element('pre', {}, headers)),
  ];
}
