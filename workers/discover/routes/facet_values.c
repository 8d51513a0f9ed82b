// The routes search/facets and facets/:name, and the facets inside a search's answer.
#include "discover/routes/links.h"
#include "discover/routes/routes.h"
#include "discover/routes/write.h"

void write_facet_head(const filter_t *facet, const char *type, carrel_json_t *json) {
    carrel_json_text(json, "name", facet->name);
    carrel_json_text(json, "facetType", type);
    carrel_json_integer(json, "facetLimit", (int64_t)facet->facet_limit);
    carrel_json_boolean(json, "openByDefault", facet->is_open);
}

// `search_url` is that of the search which each value narrows.
static void write_values(arena_t *arena, const filter_t *facet, const entries_t *values,
                         const char *search_url, carrel_json_t *json) {
    buffer_t *url = buffer_in(arena);
    buffer_add_text(url, search_url);
    url_add_parameter(url, arena_format(arena, "f.%s", facet->name), "");
    size_t size = url->size;
    carrel_json_open(json, "_embedded");
    carrel_json_open_array(json, "values");
    for (size_t i = 0; i < values->entries.count; i++) {
        const entry_t *value = &values->entries.at[i];
        carrel_json_open(json, NULL);
        carrel_json_text(json, "label", value->label);
        carrel_json_integer(json, "count", (int64_t)value->items);
        carrel_json_text(json, "authorityKey", value->authority);
        carrel_json_text(json, "type", "discover");
        url->size = size;
        url_add_value(url, value->authority ? value->authority : value->range ? value->range : value->label);
        buffer_add_text(url, value->authority ? ",authority" : ",equals");
        links_write_only(json, "search", buffer_text(url));
        carrel_json_close(json);
    }
    carrel_json_close_array(json);
    carrel_json_close(json);
}

// As in DSpace, a facet's page says only whether there is another.
static void write_paging(arena_t *arena, const char *url, page_t page, const entries_t *values,
                         carrel_json_t *json) {
    carrel_json_open(json, "page");
    carrel_json_integer(json, "number", (int64_t)page.number);
    carrel_json_integer(json, "size", (int64_t)page.size);
    carrel_json_close(json);
    carrel_json_open(json, "_links");
    links_write_paged(&(paging_t){arena, url, NULL, page, values->has_more ? SIZE_MAX : 0}, NULL, false,
                      json);
    carrel_json_close(json);
}

static void write_facet(const search_t *search, const filter_t *facet, const char *search_url,
                        carrel_json_t *json) {
    carrel_request_t *request = search->index->request;
    const char *query = strchr(search_url, '?');
    const char *url = request_url(request, "/api/discover/facets/%s%s", facet->name, query ? query : "");
    entries_t values = facets_page(search, facet, NULL, 0, facet->facet_limit);
    const char *least;
    const char *greatest;
    carrel_json_open(json, NULL);
    write_facet_head(facet, facet->type, json);
    if (facet->shows_bounds && facets_bounds(search, facet, &least, &greatest)) {
        carrel_json_text(json, "minValue", least);
        carrel_json_text(json, "maxValue", greatest);
    }
    if (values.entries.count)
        write_paging(request->arena, url, (page_t){.size = facet->facet_limit}, &values, json);
    else
        links_write_only(json, "self", url);
    write_values(request->arena, facet, &values, search_url, json);
    carrel_json_close(json);
}

void write_facets(const search_t *search, carrel_json_t *json) {
    const filters_t *facets = &search->criteria->configuration->facets;
    const char *search_url = links_url(search->index->request, "/search/objects",
                                       (const char *[]){SEARCH_PARAMETERS, "configuration", NULL});
    carrel_json_open_array(json, "facets");
    for (size_t i = 0; i < facets->count; i++)
        write_facet(search, facets->at[i], search_url, json);
    carrel_json_close_array(json);
}

void answer_facets(carrel_request_t *request) {
    page_t page = page_parse(request->arena, &request->parameters);
    criteria_t criteria = criteria_parse(request);
    search_t search;
    if (!search_run(&search, request, &criteria, false))
        return;
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    write_criteria(request, &criteria, &page, carrel_request_parameter(request, "configuration"), json);
    paging_write_numbers(&(paging_t){.page = page, .total = criteria.configuration->facets.count}, json);
    links_write_only(json, "self",
                     links_url(request, "/search/facets",
                               (const char *[]){SEARCH_PARAMETERS, "configuration", "sort", NULL}));
    carrel_json_open(json, "_embedded");
    write_facets(&search, json);
    carrel_json_close(json);
    carrel_json_close(json);
}

// DSpace's links here leave out a configuration that has no id. Ours do so only if the default one has all
// its facets, since they could not be followed otherwise.
static const char *linked_configuration(const search_t *search) {
    const configuration_t *own = search->criteria->configuration;
    const configuration_t *usual = map_get(&search->index->discovery->by_name, "default");
    bool is_alike = true;
    for (size_t i = 0; i < own->facets.count; i++)
        is_alike = is_alike && filters_find(&usual->facets, own->facets.at[i]->name);
    return !own->id && is_alike ? NULL : own->name;
}

static void write_facet_page(const search_t *search, const filter_t *facet, carrel_json_t *json) {
    carrel_request_t *request = search->index->request;
    arena_t *arena = request->arena;
    page_t page = page_parse(arena, &request->parameters);
    const char *prefix = carrel_request_parameter(request, "prefix");
    entries_t values = facets_page(search, facet, prefix, page_offset(&page), page.size);
    const char *linked = linked_configuration(search);
    const char *url = links_url(request, arena_format(arena, "/facets/%s", facet->name),
                                (const char *[]){SEARCH_PARAMETERS, "prefix", NULL});
    const char *search_url = links_url(request, "/search/objects", (const char *[]){SEARCH_PARAMETERS, NULL});
    carrel_json_open(json, NULL);
    write_criteria(request, search->criteria, &page, search->criteria->configuration->id, json);
    write_facet_head(facet, values.entries.count ? facet->type : NULL, json);
    carrel_json_text(json, "prefix", prefix);
    write_paging(arena, links_add(arena, url, "configuration", linked), page, &values, json);
    write_values(arena, facet, &values, links_add(arena, search_url, "configuration", linked), json);
    carrel_json_close(json);
}

void answer_facet(carrel_request_t *request) {
    const char *name = carrel_request_segment(request, "name");
    criteria_t criteria = criteria_parse(request);
    const filter_t *facet = filters_find(&criteria.configuration->facets, name);
    search_t search;
    if (!facet)
        carrel_fail(request, 400, "The configuration \"%s\" has no facet \"%s\"",
                    criteria.configuration->name, name);
    else if (!criteria.is_lenient && !name_is_filled(facet->fields.at[0]))
        request_unserved(request, 501, "Carrel has no values for the facet \"%s\"", name);
    else if (search_run(&search, request, &criteria, false))
        write_facet_page(&search, facet, carrel_reply_json(request));
}
