// The JSON writer's private side: how to make one, and how to splice in JSON that is already written.
#ifndef COMMON_JSON_H
#define COMMON_JSON_H

#include "common/buffer.h"

#include <carrel/json.h>

// Make one with `carrel_json_t json = {.out = buffer}`.
struct carrel_json {
    buffer_t *out;
    bool needs_comma;
};

// A value that is JSON already. NULL is written as null.
void json_raw(carrel_json_t *self, const char *key, const char *value);
// Members of an object that are JSON already, without braces.
void json_members(carrel_json_t *self, const char *members, size_t size);
// A link whose href is `base`, a slash and `last`.
void json_link_below(carrel_json_t *self, const char *rel, const char *base, const char *last);
// DSpace's error body, as one whole document.
void json_error(carrel_json_t *self, int status, const char *message, const char *path);

#endif
