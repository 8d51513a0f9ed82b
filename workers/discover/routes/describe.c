// The routes that say what a search configuration offers.
#include "discover/routes/links.h"
#include "discover/routes/routes.h"
#include "discover/routes/write.h"

static const char *const operators[] = {"equals",   "notequals",   "authority", "notauthority",
                                        "contains", "notcontains", "query"};

static const configuration_t *configuration_of(carrel_request_t *request) {
    return criteria_for(request, carrel_request_parameter(request, "configuration"),
                        carrel_request_parameter(request, "scope"))
        .configuration;
}

static carrel_json_t *open_answer(carrel_request_t *request) {
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_text(json, "id", NULL);
    carrel_json_text(json, "type", "discover");
    return json;
}

// Ends an answer with links to itself and to two routes below it.
static void close_answer(carrel_request_t *request, const char *path, const char *first, const char *second,
                         carrel_json_t *json) {
    const char *self = request_url(request, "/api/discover%s", path);
    carrel_json_open(json, "_links");
    json_link_below(json, first, self, first);
    json_link_below(json, second, self, second);
    carrel_json_link(json, "self", self);
    carrel_json_close(json);
    carrel_json_close(json);
}

void describe_discover(carrel_request_t *request) {
    close_answer(request, "", "facets", "search", open_answer(request));
}

static void write_filters(const configuration_t *configuration, carrel_json_t *json, const char *key) {
    carrel_json_open_array(json, key);
    for (size_t i = 0; i < configuration->filters.count; i++) {
        const filter_t *filter = configuration->filters.at[i];
        carrel_json_open(json, NULL);
        carrel_json_text(json, "filter", filter->name);
        carrel_json_boolean(json, "hasFacets", filters_find(&configuration->facets, filter->name) != NULL);
        carrel_json_text(json, "type", filter->type);
        carrel_json_open_array(json, "operators");
        for (size_t o = 0; o < COUNT_OF(operators); o++) {
            carrel_json_open(json, NULL);
            carrel_json_text(json, "operator", operators[o]);
            carrel_json_close(json);
        }
        carrel_json_close_array(json);
        carrel_json_integer(json, "pageSize", (int64_t)filter->page_size);
        carrel_json_boolean(json, "openByDefault", filter->is_open);
        carrel_json_close(json);
    }
    carrel_json_close_array(json);
}

static void write_sort_option(const sort_option_t *sort, carrel_json_t *json, const char *key) {
    if (!sort) {
        carrel_json_text(json, key, NULL);
        return;
    }
    carrel_json_open(json, key);
    carrel_json_text(json, "name", sort->name);
    carrel_json_text(json, "sortOrder", sort->is_descending ? "desc" : "asc");
    carrel_json_close(json);
}

static void write_sort_options(const configuration_t *configuration, carrel_json_t *json, const char *key) {
    carrel_json_open_array(json, key);
    for (size_t i = 0; i < configuration->sorts.count; i++)
        write_sort_option(&configuration->sorts.at[i], json, NULL);
    carrel_json_close_array(json);
}

void describe_search(carrel_request_t *request) {
    const configuration_t *configuration = configuration_of(request);
    carrel_json_t *json = open_answer(request);
    write_filters(configuration, json, "filters");
    write_sort_options(configuration, json, "sortOptions");
    write_sort_option(configuration->default_sort, json, "defaultSortOption");
    close_answer(request, "/search", "facets", "objects", json);
}

void describe_facets(carrel_request_t *request) {
    const configuration_t *configuration = configuration_of(request);
    carrel_json_t *json = open_answer(request);
    carrel_json_text(json, "scope", carrel_request_parameter(request, "scope"));
    carrel_json_text(json, "configuration", carrel_request_parameter(request, "configuration"));
    links_write_only(json, "self",
                     links_url(request, "/facets", (const char *[]){"scope", "configuration", NULL}));
    carrel_json_open(json, "_embedded");
    carrel_json_open_array(json, "facets");
    for (size_t i = 0; i < configuration->facets.count; i++) {
        const filter_t *facet = configuration->facets.at[i];
        carrel_json_open(json, NULL);
        write_facet_head(facet, facet->type, json);
        links_write_only(json, "self", request_url(request, "/api/discover/facets/%s", facet->name));
        carrel_json_close(json);
    }
    carrel_json_close_array(json);
    carrel_json_close(json);
    carrel_json_close(json);
}
