// The worker type "discover": search, facets and browse.
#include "discover/routes/routes.h"
#include "discover/search/facets.h"
#include "runtime/request.h"

#include <carrel/worker.h>
#include <malloc.h>

// Builds what the site's usual pages need, so that the first visitor does not wait for it.
static void warm_up(carrel_request_t *request) {
    if (!state_is_readable(request))
        return;
    criteria_t criteria = criteria_for(request, NULL, NULL);
    const configuration_t *configuration = criteria.configuration;
    search_t search;
    if (!search_run(&search, request, &criteria, false))
        return;
    const char *bound;
    for (size_t i = 0; i < configuration->facets.count; i++) {
        facets_page(&search, configuration->facets.at[i], NULL, 0, 1);
        if (configuration->facets.at[i]->shows_bounds)
            facets_bounds(&search, configuration->facets.at[i], &bound, &bound);
    }
    for (size_t i = 0; i < configuration->sorts.count; i++)
        index_sorting(search.index, configuration->sorts.at[i].field, configuration->sorts.at[i].form);
    for (size_t i = 0; i < search.index->discovery->browses.count; i++) {
        const browse_t *browse = &search.index->discovery->browses.at[i];
        if (browse->kind == BROWSE_VALUES)
            facets_browse(&search, browse, NULL, &(page_t){.size = 1});
        if (browse->sort)
            index_sorting(search.index, browse->sort->field, browse->sort->form);
    }
    request_call(
        request,
        "/api/core/communities/search/top?size=1"); // counts the items, as a container among the hits needs
    malloc_trim(0);
}

#define CONFIGURED                                                                                           \
    {"configuration"}, {                                                                                     \
        "scope"                                                                                              \
    }
#define SEARCHING                                                                                            \
    CONFIGURED, {"query"}, {                                                                                 \
        "dsoType", .repeated = true                                                                          \
    }

static const carrel_parameter_t configured[] = {CONFIGURED, {0}};
static const carrel_parameter_t searching[] = {SEARCHING, {0}};
static const carrel_parameter_t for_objects[] = {SEARCHING, {"facets"}, {"cursor"}, {0}};
static const carrel_parameter_t for_values[] = {SEARCHING, {"prefix"}, {0}};
static const carrel_parameter_t for_entries[] = {{"scope"}, {"startsWith"}, {0}};
static const carrel_parameter_t for_items[] = {
    {"scope"}, {"startsWith"}, {"filterValue"}, {"filterAuthority"}, {0}};
static const carrel_parameter_t by_fields[] = {{"fields", .required = true, .repeated = true}, {0}};

#define ROUTE(below, handler, text, ...)                                                                     \
    { .path = "/api/discover" below, .handle = (handler), .summary = (text), __VA_ARGS__ }

static const carrel_route_t routes[] = {
    ROUTE("", describe_discover, "Links to search and facets", .root_rel = "discover"),
    ROUTE("/search", describe_search, "The filters and sort options of a configuration",
          .parameters = configured, .root_rel = "search"),
    ROUTE("/search/objects", answer_objects, "Searches; f.NAME=VALUE,OPERATOR adds a filter",
          .parameters = for_objects),
    ROUTE("/search/facets", answer_facets, "The facets of a search", .parameters = searching),
    ROUTE("/facets", describe_facets, "The facets of a configuration", .parameters = configured,
          .root_rel = "facets"),
    ROUTE("/facets/:name", answer_facet, "The values of one facet in a search", .parameters = for_values),
    ROUTE("/browses", describe_browses, "The browse lists", .root_rel = "browses"),
    ROUTE("/browses/search", describe_browse_searches, "The ways to find a browse list"),
    ROUTE("/browses/search/byFields", describe_browse_by_fields,
          "The browse list that the values of some fields link to", .parameters = by_fields),
    ROUTE("/browses/:name", describe_browse, "A browse list"),
    ROUTE("/browses/:name/entries", answer_browse_entries, "The values of a browse list, with their counts",
          .parameters = for_entries),
    ROUTE("/browses/:name/items", answer_browse_items, "The items of a browse list, or of one of its values",
          .parameters = for_items),
    {0},
};

const carrel_worker_type_t discover_worker_type = {CARREL_INTERFACE_VERSION, "discover", .routes = routes,
                                                   .start = warm_up};
