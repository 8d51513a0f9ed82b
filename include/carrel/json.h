// Writes JSON straight into an answer. Commas and escapes are the writer's job.
//
// Every function takes the member's key, which is NULL inside an array and at the top.
#ifndef CARREL_JSON_H
#define CARREL_JSON_H

#include <carrel/api.h>

typedef struct carrel_json carrel_json_t;

CARREL_API void carrel_json_open(carrel_json_t *self, const char *key);
CARREL_API void carrel_json_close(carrel_json_t *self);
CARREL_API void carrel_json_open_array(carrel_json_t *self, const char *key);
CARREL_API void carrel_json_close_array(carrel_json_t *self);

// NULL text is written as null, and bytes that are not UTF-8 as U+FFFD.
CARREL_API void carrel_json_text(carrel_json_t *self, const char *key, const char *text);
CARREL_API void carrel_json_integer(carrel_json_t *self, const char *key, int64_t value);
CARREL_API void carrel_json_boolean(carrel_json_t *self, const char *key, bool value);
// Writes `"rel": {"href": href}`.
CARREL_API void carrel_json_link(carrel_json_t *self, const char *rel, const char *href);

#endif
