// The metadata of DSpace objects: loaded for a batch, reduced to what the caller may see, and written.
#ifndef REPOSITORY_METADATA_H
#define REPOSITORY_METADATA_H

#include "repository/fields.h"

#include <carrel/view.h>

typedef struct {
    const field_t *field;
    const char *text, *language, *authority;
    int64_t confidence, place;
    int64_t arrival; // orders values with the same place
} metadata_value_t;

typedef ARRAY_OF(metadata_value_t) metadata_values_t;

// The data of each object whose resource uses the functions below.
typedef struct {
    metadata_values_t values; // by field, and then by place
    const char *name;         // its first dc.title, even if the caller may not see that
    const char *entity_type;
} metadata_t;

// The `load` and `finish` of a resource with metadata. Its row may have two columns, which are otherwise
// taken as false: "_sees_hidden" shows the fields of metadata.hide.*, as to an administrator; "_sees_none"
// shows nothing.
void metadata_load(carrel_request_t *request, carrel_batch_t *batch);
void metadata_finish(carrel_request_t *request, carrel_batch_t *batch);

const metadata_t *metadata_of(const carrel_object_t *object);
// Writes the member "metadata".
void metadata_write(const carrel_object_t *object, carrel_json_t *json);
// A `write` for the members "name" and "metadata".
void metadata_write_named(carrel_request_t *request, const carrel_object_t *object, carrel_json_t *json);

// Queues the stored values of objects, by an SQL array of their ids.
carrel_rows_t *metadata_query(carrel_request_t *request, bool shared, const char *ids);
// Reads one of those rows, and returns its object's id; NULL if its field is unknown.
const char *metadata_read(const fields_t *fields, carrel_rows_t *rows, size_t row, metadata_value_t *value);
void metadata_sort(metadata_values_t *values);

// The `sort_key` of a resource with metadata.
extern const char metadata_sort_key[];

#endif
