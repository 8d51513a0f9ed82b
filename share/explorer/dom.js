// Builds elements. Text only ever becomes a text node, so markup in an answer stays text.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * A box that folds. It is open if the one that it replaces was.
 * @param {string} title
 * @param {boolean} startsOpen
 * @param {...Node} children
 */
function card(title, startsOpen, ...children) {
  const id = `card-${title.toLowerCase()}`;
  const open = byId(id) ? byId(id).hasAttribute('open') : startsOpen;
  return element('details', {id, className: 'card', open}, element('summary', {}, title), ...children);
}

/**
 * The value at a path of keys, or undefined.
 * @param {any} value
 * @param {...string} keys
 * @returns {any}
 */
function dig(value, ...keys) {
  return keys.reduce((inner, key) => (inner && typeof inner === 'object' ? inner[key] : undefined), value);
}
