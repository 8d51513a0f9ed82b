// Reads the bodies of writes: JSON, the metadata in it, and lists of links. All of these fail the request on
// what they cannot accept.
#ifndef REPOSITORY_EDIT_BODY_H
#define REPOSITORY_EDIT_BODY_H

#include "repository/metadata.h"

#include "common/text.h"

#include <jansson.h>

// JSON of a type, which is freed with the request; NULL after failing with `status`.
json_t *body_parse(carrel_request_t *request, const char *text, size_t size, json_type type, int status);
json_t *body_object(carrel_request_t *request, int status);

// A member that is missing or null is NULL, or the fallback.
const char *body_text(carrel_request_t *request, const json_t *object, const char *key);
bool body_boolean(carrel_request_t *request, const json_t *object, const char *key, bool fallback);
int64_t body_integer(carrel_request_t *request, const json_t *object, const char *key, int64_t fallback);

// One value, given as an object or as its text alone. False if it is neither.
bool body_value(carrel_request_t *request, const field_t *field, const json_t *json, metadata_value_t *value);
// As in DSpace, a new value has an authority only in a field that authority.controlled.* names. One that is
// among `stored`, which may be NULL, is not new.
void body_check_authority(carrel_request_t *request, metadata_value_t *value,
                          const metadata_values_t *stored);
// The values of a "metadata" object, which may be NULL, by field and place.
metadata_values_t body_values(carrel_request_t *request, const fields_t *fields, json_t *metadata,
                              const metadata_values_t *stored);
// Those of a new object's JSON.
metadata_values_t body_metadata(carrel_request_t *request, const json_t *object);

// The ids in a text/uri-list, each of which must lead to an object of the resource. None after a failure.
texts_t body_links(carrel_request_t *request, const char *resource, int status);
// The same for a list that must have exactly one.
const char *body_link(carrel_request_t *request, const char *resource, int status);

#endif
