// The routes that follow from a resource's declaration.
#ifndef HAL_ROUTES_H
#define HAL_ROUTES_H

#include "hal/registry.h"

typedef enum {
    ROUTE_LIST,
    ROUTE_OBJECT,
    ROUTE_LINK,
    ROUTE_SEARCH_INDEX,
    ROUTE_SEARCH,
    ROUTE_REFUSAL
} route_role_t;

// The context of each such route, from which it can also be described.
typedef struct {
    route_role_t role;
    const kind_t *kind;
    const carrel_link_t *link;
    const carrel_search_t *search;
} resource_route_t;

void routes_add(runtime_t *runtime, const kind_t *kind);

#endif
