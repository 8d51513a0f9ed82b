// The controls that change a request, and the links that lead on from its answer.

class Options {
  /**
   * @param {Description} description
   * @param {string} path
   * @param {(path: string) => void} go
   */
  constructor(description, path, go) {
    const [, resource, query] = /** @type {string[]} */ (path.match(/^([^?]*)\??(.*)$/s));
    this.description = description;
    this.query = new URLSearchParams(query);
    this.send = () => {
      const text = this.query.toString().replace(/%2F|%2C|%3A/g, decodeURIComponent);
      go(text ? `${resource}?${text}` : resource);
    };
  }

  /**
   * The values of a parameter that may be repeated or hold commas.
   * @param {string} name
   */
  listed(name) {
    return this.query.getAll(name).flatMap((value) => value.split(',')).filter(Boolean);
  }

  /**
   * @param {string} name
   * @param {string[]} values
   */
  set(name, values) {
    this.query.delete(name);
    new Set(values).forEach((value) => this.query.append(name, value));
  }

  /**
   * A box for one value of embed= or projection=. An embed path implies each shorter one.
   * @param {string} name
   * @param {string} value
   */
  choice(name, value) {
    const implies = (/** @type {string} */ longer, shorter = value) => `${longer}/`.startsWith(`${shorter}/`);
    const checked = this.listed(name).some((given) => implies(given));
    const box = element('input', {type: 'checkbox', id: `${name}-${value}`, checked});
    const steps = value.split('/');
    box.addEventListener('change', () => {
      const kept = this.listed(name).filter((given) => !implies(given));
      const all = [...kept, box.checked ? value : steps.slice(0, -1).join('/')].filter(Boolean);
      this.set(name, all.filter((one) => !all.some((other) => other !== one && implies(other, one))));
      this.send();
    });
    return {checked, label: element('label', {className: 'choice'}, box, steps[steps.length - 1])};
  }

  /**
   * A ticked embed offers those of its targets.
   * @param {string} schema
   * @param {string} above
   * @returns {HTMLElement[]}
   */
  embeds(schema, above) {
    const rows = this.description.embedsOf(schema).map(([rel, target]) => {
      const {checked, label} = this.choice('embed', above + rel);
      return element('li', {}, label, ...(checked ? this.embeds(target, `${above}${rel}/`) : []));
    });
    return rows.length ? [element('ul', {}, ...rows)] : [];
  }

  /** @param {Projection[]} offered */
  projections(offered) {
    return offered.map((one) => element('div', {},
      this.choice('projection', one.const).label, element('p', {className: 'hint'}, one.description || '')));
  }

  /**
   * One field for each value that a parameter has, and an empty one if it can take another.
   * @param {Parameter} parameter
   */
  fields({name, required, schema}) {
    const values = this.query.getAll(name);
    if (!values.length || schema.type === 'array') values.push('');
    const kind = schema.type === 'boolean' ? 'true or false' : schema.format || '';
    const placeholder = schema.default === undefined ? kind : String(schema.default);
    return values.map((value, at) => element('label', {className: schema.type === 'integer' ? 'short' : ''},
      required ? `${name} (required)` : name,
      element('input', {id: `parameter-${name}-${at}`, name, value, placeholder, autocapitalize: 'off'})));
  }

  /** @param {Parameter[]} offered */
  parameters(offered) {
    const active = [undefined, ...this.listed('projection')];
    const shown = offered.filter((one) => active.includes(one['x-projection']));
    const form = element('form', {id: 'parameters'},
      ...shown.flatMap((one) => this.fields(one)), element('button', {id: 'apply'}, 'Apply'));
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      const typed = new FormData(form);
      shown.forEach(({name}) => this.set(name, typed.getAll(name).map(String).filter(Boolean)));
      this.send();
    });
    return shown.length ? [form] : [];
  }
}

/**
 * @param {Server} server
 * @param {any} json
 */
function linkList(server, json) {
  const links = dig(json, '_links') || {};
  const rows = Object.keys(links).filter((rel) => rel !== 'self').sort().flatMap((rel) =>
    [links[rel]].flat().map((link) => element('li', {}, linkTo(server, dig(link, 'href'), rel))));
  return rows.length ? [element('ul', {className: 'links'}, ...rows)] : [];
}

/**
 * On a phone they start folded, so that the answer is in sight.
 * @param {Server} server
 * @param {Options} options
 * @param {Offer} offer
 * @param {any} json
 */
function optionCards(server, options, offer, json) {
  const isWide = !matchMedia('(max-width: 48rem)').matches;
  return Object.entries({
    Parameters: options.parameters(offer.parameters),
    Embeds: options.embeds(offer.schema, ''),
    Projections: options.projections(offer.projections),
    Links: linkList(server, json),
  }).flatMap(([title, content]) => (content.length ? [card(title, isWide, ...content)] : []));
}
