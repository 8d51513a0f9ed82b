// The objects of one request. Each is loaded once, together with all others of its kind that are wanted by
// then.
#ifndef HAL_OBJECTS_H
#define HAL_OBJECTS_H

#include "hal/registry.h"

// The link by which an object was first reached. Zeroed for a root.
typedef struct {
    const carrel_object_t *parent;
    const carrel_link_t *link;
} origin_t;

struct carrel_object {
    const kind_t *kind;
    const char *id, *url; // the URL is NULL for a kind without a path
    bool has_id;          // false if what was asked for cannot be an id
    origin_t origin;
    carrel_access_t access;
    carrel_rows_t *rows;
    size_t row;
    void *data;
};

struct carrel_batch {
    arena_t *arena;
    const kind_t *kind;
    ARRAY_OF(carrel_object_t *) objects;
    map_t by_id;
    const char *ids;
    carrel_rows_t *rows;
    carrel_batch_t *doubtful; // those of its objects that are not plainly readable
    void *data;
};

// Names an object, to be loaded by the next objects_load(). An id that cannot be one stays absent.
carrel_object_t *objects_want(carrel_request_t *request, const kind_t *kind, const char *id);
// Loads all that are wanted, in one round trip unless a resource's `finish` needs more.
void objects_load(carrel_request_t *request);
// The same, but leaves the kinds that are marked, by their index, for the next time.
void objects_load_but(carrel_request_t *request, const bool *left);
// Wants and loads one object, whatever its access turns out to be. `resource` must be a declared name.
carrel_object_t *objects_get(carrel_request_t *request, const char *resource, const char *id);
// Makes later loads read the database again, after a write.
void objects_forget(carrel_request_t *request);

// Fails the request with 404, 401 or 403, unless the caller has that much access to a loaded object.
bool object_require(carrel_request_t *request, const carrel_object_t *self, carrel_access_t least);

static inline bool object_is_visible(const carrel_object_t *self) {
    return self->access >= CARREL_RECORD_ONLY;
}

// An id in its one spelling, or NULL if it is not of that kind.
const char *id_canonical(arena_t *arena, carrel_kind_t kind, const char *id);

carrel_batch_t *batch_new(arena_t *arena, const kind_t *kind);
// Adds an object unless the batch has it.
void batch_add(carrel_batch_t *self, carrel_object_t *object);

#endif
