// The registry of metadata fields.
#ifndef REPOSITORY_FIELDS_H
#define REPOSITORY_FIELDS_H

#include "common/map.h"

#include <carrel/request.h>

typedef struct {
    const char *name; // such as "dc.contributor.author"
    const char *id_text;
    size_t rank;    // its place among the names, in alphabetical order
    bool is_hidden; // by metadata.hide.*
} field_t;

typedef struct {
    map_t by_name, by_id;
    const char *hidden_ids; // an SQL array
} fields_t;

const fields_t *fields_of(carrel_request_t *request);
// NULL for an unknown name, or for NULL.
const field_t *fields_named(carrel_request_t *request, const char *name);

#endif
