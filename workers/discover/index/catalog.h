// The fields that the index can have, and what this site's configuration does with each.
#ifndef DISCOVER_INDEX_CATALOG_H
#define DISCOVER_INDEX_CATALOG_H

#include "discover/config/discovery.h"

typedef struct {
    const char *name;    // NULL for Carrel's own fields, and for a number that no field has
    uint8_t searched_in; // a bit for each document_kind_t
    bool is_hidden;      // by metadata.hide.*
    bool is_kept;        // filters, facets or sorting need its values in memory
    bool is_place;
    bool has_authorities;
    int64_t least_confidence;
} catalog_field_t;

typedef struct {
    catalog_field_t *fields; // by number
    size_t count;
    uint32_t title;
    const char *signature; // equal for two catalogs that keep the same values
} catalog_t;

typedef ARRAY_OF(uint32_t) field_numbers_t;

// Valid for this request.
const catalog_t *catalog_of(carrel_request_t *request);
// The fields that names or patterns such as "dc.subject.*" cover.
field_numbers_t catalog_find(const catalog_t *self, arena_t *arena, const texts_t *names);

#endif
