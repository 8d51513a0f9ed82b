// The routes of the worker type "core" that give one part of a page each.
#include "core/pages/pages.h"

#define DESCENDANTS                                                                                          \
    .handle = pages_descendants, .summary = "The tree below a node, to a depth; 0 is all levels"
#define FILES                                                                                                \
    .handle = pages_bitstreams, .parameters = file_parameters,                                               \
    .summary = "An item's files in a bundle, or a logo; num 1 is the primary, 0 all, and more a page's size"

static const carrel_parameter_t file_parameters[] = {{"associated-bundles", .repeated = true}, {0}};

static const carrel_route_t routes[] = {
    NODE_ROUTES("/api/core/dso", "", .handle = pages_dso, .summary = "A node's UUID, name, handle and type"),
    NODE_ROUTES("/api/core/metadata", "", .handle = pages_metadata, .summary = "A node's metadata"),
    NODE_ROUTES("/api/core/hierarchy/ancestors", "", .handle = pages_ancestors,
                .summary = "The way from the site down to a node's parent"),
    NODE_ROUTES("/api/core/hierarchy/descendants", "", DESCENDANTS),
    NODE_ROUTES("/api/core/hierarchy/descendants", "/:depth", DESCENDANTS),
    NODE_ROUTES("/api/core/hierarchy", "/:depth", DESCENDANTS),
    NODE_ROUTES("/api/core/bitstreams", "/:bundle", FILES),
    NODE_ROUTES("/api/core/bitstreams", "/:bundle/:num", FILES),
    // A bare UUID here is a bitstream's own route.
    {.path = "/api/core/bitstreams/uuid/:node", FILES},
    {.path = "/api/core/bitstreams/handle/:prefix/:suffix", FILES},
    {.path = "/api/core/config/:name",
     .handle = pages_config,
     .summary = "The welcome text, or an exposed property"},
    {0},
};

const carrel_worker_type_t core_pages_part = {CARREL_INTERFACE_VERSION, "core", .routes = routes};
