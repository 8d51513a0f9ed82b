// Every resource and projection that a process knows, by name.
#ifndef HAL_REGISTRY_H
#define HAL_REGISTRY_H

#include "runtime/runtime.h"

#include <carrel/projection.h>

// A declared resource, with what follows from the declaration.
typedef struct {
    const carrel_resource_t *declared;
    const char *worker_type;
    size_t index;
    const char *type;   // in the JSON
    const char *plural; // its key in _embedded
    const char *url;    // of its list; NULL if it has no path
    const char *load_sql, *visible_sql;
    const char *access_sql; // for the objects that `load_sql` denies; NULL if that is final
} kind_t;

typedef struct {
    size_t depth, objects, bytes;
} limits_t;

typedef struct {
    arena_t *arena;
    map_t by_name;
    ARRAY_OF(const kind_t *) kinds;
    ARRAY_OF(const carrel_projection_t *) projections;
    limits_t limits;
} registry_t;

registry_t *registry_of(runtime_t *runtime);

// Registers a type's resources and routes. Each of these three logs what is wrong and returns false.
bool registry_add_type(runtime_t *runtime, const carrel_worker_type_t *type);
// `origin` names the projection's file in that message.
bool registry_add_projection(runtime_t *runtime, const carrel_projection_t *projection, const char *origin);
// Checks that all links lead somewhere, once every type is added.
bool registry_check(runtime_t *runtime);

const kind_t *registry_kind(const registry_t *self, const char *name);
// The resource whose objects are at <server>/api/<path>/<id>, with that id; NULL if the URL is not of one.
const kind_t *registry_resolve_url(const registry_t *self, arena_t *arena, const char *url, const char **id);

// The SQL type of a kind's ids.
const char *kind_id_type(const kind_t *self);
const carrel_link_t *kind_link(const kind_t *self, const char *rel);

const carrel_search_t *kind_search(const kind_t *self, const char *name);

static inline bool link_has_targets(const carrel_link_t *link) {
    return link->column || link->sql || link->select;
}

#endif
