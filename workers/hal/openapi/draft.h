// An OpenAPI document while one description is being added to it.
#ifndef HAL_OPENAPI_DRAFT_H
#define HAL_OPENAPI_DRAFT_H

#include "common/map.h"

#include <jansson.h>

typedef struct {
    arena_t *arena;
    json_t *paths, *schemas, *parameters;
    map_t path_by_shape, operation_ids;

    const json_t *description;
    const char *prefix;     // of its components' names: "" for the built-in types, or else "TYPE."
    json_t *of_projections; // the parameters that its projections take
} draft_t;

// A member that is text of a sensible length; otherwise NULL.
const char *draft_text(const json_t *object, const char *key);
// The same, if it is short and consists of letters, digits and "._-" only.
const char *draft_name(const json_t *object, const char *key);
bool draft_is_name(const char *text);
bool draft_flag(const json_t *object, const char *key);
// How many elements of an array are read, which has a limit. 0 for anything else.
size_t draft_count(const json_t *array);
#define DRAFT_EACH(element, object, key)                                                                     \
    for (size_t element##_at = 0; element##_at < draft_count(json_object_get(object, key)) &&                \
                                  ((element) = json_array_get(json_object_get(object, key), element##_at));  \
         element##_at++)

// The functions that return JSON give a new reference.
json_t *draft_reference(const draft_t *self, const char *section, const char *name);
json_t *schema_of_kind(const char *kind, bool is_nullable);
// The component of a resource: the description's own, or else a built-in one, or else that of any resource.
const char *schema_name(const draft_t *self, const char *resource);
// A page that holds a resource's objects as `_embedded.<key>`.
json_t *schema_of_page(const draft_t *self, const char *resource, const char *key);

void draft_add_schemas(draft_t *self);
void draft_add_operations(draft_t *self);

#endif
