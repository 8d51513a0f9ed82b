// The routes of the worker type "discover" that serve pages.
#include "discover/pages/pages.h"

#define IN_NODE(below, handler, text, ...)                                                                   \
    NODE_ROUTES("/api/discovery", below, .handle = (handler), .summary = (text), __VA_ARGS__)

static const carrel_parameter_t searching[] = {{"query"}, {"sort-mode"}, {0}};

static const carrel_route_t routes[] = {
    IN_NODE("/browse-options", pages_browse_options, "The browse lists that a node offers"),
    IN_NODE("/facets", pages_facets, "The facets that a node offers"),
    IN_NODE("/sort-modes", pages_sort_modes, "The orders that a node's search offers"),
    IN_NODE("/search-filters", pages_search_filters, "The filters that a node's search offers"),
    IN_NODE("/search", pages_search, "Searches within a node", .parameters = searching),
    IN_NODE("/search/facets", pages_search_facets, "The facets of a search within a node",
            .parameters = searching),
    IN_NODE("/related-items", pages_related_items, "The items that share authors or subjects, closest first"),
    NODE_ROUTES("/api/browse", "/:mode", .handle = pages_browse,
                .summary = "A browse list within a node; \"default\" is the most recent items"),
    NODE_ROUTES("/api/core/hierarchy/browse", "", .handle = pages_whole,
                .summary = "All parts of a node's page"),
    {0},
};

const carrel_worker_type_t discover_pages_part = {CARREL_INTERFACE_VERSION, "discover", .routes = routes};
