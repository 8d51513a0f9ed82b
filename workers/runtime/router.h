// Finds the route of a request.
#ifndef RUNTIME_ROUTER_H
#define RUNTIME_ROUTER_H

#include "common/map.h"
#include "common/text.h"

#include <carrel/worker.h>

typedef struct route {
    carrel_route_t declared; // with its method filled in
    const char *type;        // of the workers that serve it
    void *context;
    texts_t segments;
    unsigned usual_round_trips; // to the database
} route_t;

typedef ARRAY_OF(route_t *) routes_t;

typedef struct router {
    arena_t *arena;
    routes_t routes;
    // Nearly all routes start with "/api", so they are grouped by the literal segments, two at most, that
    // follow the first: "/core/items", "/core" or "".
    map_t groups;
} router_t;

router_t *router_new(arena_t *arena);
void router_add(router_t *self, const char *type, const carrel_route_t *route, void *context);

// Sets the request's route and segments, or fails it with 400, 404 or 405.
bool router_find(const router_t *self, carrel_request_t *request);

// The fewest path prefixes that cover a type's routes, for the broker.
texts_t router_prefixes(const router_t *self, const char *type);

#endif
