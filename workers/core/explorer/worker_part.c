// The routes by which people and programs explore the API.
#include "core/explorer/explorer.h"

#include <carrel/worker.h>

static const carrel_route_t routes[] = {
    {.path = "/",
     .handle = explorer_answer_page,
     .summary = "A page for exploring the API",
     .produces = "text/html"},
    {.path = "/api/openapi.json",
     .handle = explorer_answer_openapi,
     .summary = "This API in OpenAPI 3.1",
     .produces = "application/json",
     .root_rel = "service-desc",
     .uncached = true,
     .needs_catalog = true},
    {0},
};

const carrel_worker_type_t core_explorer_part = {CARREL_INTERFACE_VERSION, "core", .routes = routes};
