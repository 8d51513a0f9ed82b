// Reads from the OpenAPI document what a path takes: its parameters, embeds and projections.

/**
 * @typedef {{name: string, in: string, required?: boolean, schema: any, 'x-projection'?: string}} Parameter
 * @typedef {{const: string, description?: string, 'x-schemas'?: string[]}} Projection
 *
 * @typedef {object} Offer
 * @property {string} summary
 * @property {string} schema the name of the answer's resource, or ""
 * @property {Parameter[]} parameters
 * @property {Projection[]} projections
 */

class Description {
  /** @param {any} openapi */
  constructor(openapi) {
    this.openapi = openapi;
    /** @type {Record<string, any>} */
    this.schemas = dig(openapi, 'components', 'schemas') || {};
  }

  /**
   * The GET operation whose path fits best: as on the server, an earlier literal segment wins.
   * @param {string} path
   */
  operation(path) {
    const given = path.split('?')[0].split('/').filter(Boolean);
    let best = {score: '', operation: undefined};
    for (const [template, item] of Object.entries(this.openapi.paths || {})) {
      const wanted = template.split('/').filter(Boolean);
      const fits = wanted.map((segment, at) => (segment === given[at] ? 2 : Number(segment[0] === '{')));
      const score = `1${fits.join('')}`;
      if (item.get && wanted.length === given.length && !fits.includes(0) && score > best.score)
        best = {score, operation: item.get};
    }
    return /** @type {any} */ (best.operation);
  }

  /**
   * The resource that a schema stands for, also as a page of it or as one that may be null.
   * @param {any} schema
   * @returns {string}
   */
  resourceOf(schema) {
    const [list] = Object.values(dig(schema, 'properties', '_embedded', 'properties') || {});
    const reference = dig(schema, '$ref') || dig(schema, 'anyOf', '0', '$ref') || dig(list, 'items', '$ref');
    return reference ? reference.split('/').pop() : '';
  }

  /**
   * Each link of a resource that can be embedded, with the resource that it leads to.
   * @param {string} name
   * @returns {[string, string][]}
   */
  embedsOf(name) {
    const embeds = dig(this.schemas, name, 'properties', '_embedded', 'properties') || {};
    return Object.keys(embeds).sort().map((rel) => [rel, this.resourceOf(embeds[rel])]);
  }

  /**
   * For an answer that is not declared: the resource of the first known object in it.
   * @param {any} value
   * @returns {string}
   */
  resourceIn(value) {
    if (!value || typeof value !== 'object') return '';
    const typeOf = (/** @type {string} */ name) => dig(this.schemas, name, 'properties', 'type', 'const');
    const own = value.type && Object.keys(this.schemas).find((name) => typeOf(name) === value.type);
    const inside = Array.isArray(value) ? value : Object.values(value._embedded || {});
    return own || inside.reduce((found, inner) => found || this.resourceIn(inner), '');
  }

  /**
   * @param {string} path
   * @param {any} json the answer to it
   * @returns {Offer}
   */
  offer(path, json) {
    const operation = this.operation(path) || {};
    const answer = dig(operation, 'responses', '200', 'content', 'application/hal+json', 'schema');
    const declared = this.resourceOf(answer);
    const schema = declared && declared !== 'Resource' ? declared : this.resourceIn(json);
    const shared = dig(this.openapi, 'components', 'parameters') || {};
    /** @type {Parameter[]} */
    const parameters = (operation.parameters || [])
      .map((/** @type {any} */ given) => (given.$ref ? shared[given.$ref.split('/').pop()] : given));
    const projection = parameters.find(({name}) => name === 'projection') || (schema && shared.projection);
    /** @type {Projection[]} */
    const projections = dig(projection, 'schema', 'items', 'anyOf') || [];
    return {
      summary: operation.summary || '',
      schema,
      parameters: parameters.filter((one) => one.in === 'query' && !/^(embed|projection)\b/.test(one.name)),
      projections: projections.filter(
        (one) => one.const !== 'default' && (!one['x-schemas'] || one['x-schemas'].includes(schema))),
    };
  }
}
