// Changes the metadata of objects: loads it, edits it as a list, and stores the fields that then differ.
#ifndef REPOSITORY_EDIT_VALUES_H
#define REPOSITORY_EDIT_VALUES_H

#include "repository/metadata.h"

enum { CONFIDENCE_UNSET = -1, CONFIDENCE_ACCEPTED = 600 };

// An object's metadata before and after a change. `before` is as values_load() left it, or empty for a new
// object. In `after`, the order within a field is the list's, and places do not count.
typedef struct {
    const char *id;
    metadata_values_t before, after;
} revision_t;

// Fills `before`, and a copy as `after`, with all values by field and place, virtual and hidden ones
// included.
void values_load(carrel_request_t *request, revision_t *revisions, size_t count);
revision_t values_of(carrel_request_t *request, const char *id);
// Virtual values are never stored or removed, but one that shares its field's places moves its relationship.
void values_store(carrel_request_t *request, const revision_t *revisions, size_t count);

// Text as DSpace stores it: trimmed, and with a space for each control character but tabs and line ends.
const char *values_clean(arena_t *arena, const char *text);

// Appends a value, unless the site has no such field.
void values_add(carrel_request_t *request, metadata_values_t *values, const char *field, const char *language,
                const char *text);
// Makes a text the only value of a field.
void values_set(carrel_request_t *request, metadata_values_t *values, const char *field, const char *text);
void values_insert(arena_t *arena, metadata_values_t *values, size_t index, metadata_value_t value);
void values_remove(metadata_values_t *values, size_t index);

// The text of a field's first value, or NULL.
const char *values_first(const metadata_values_t *values, const char *field);
// The id of the relationship that a value comes from, or NULL if it is not virtual.
const char *value_relationship(const metadata_value_t *value);
// In all but the place.
bool value_equals(const metadata_value_t *a, const metadata_value_t *b);
bool values_equal(const metadata_values_t *a, const metadata_values_t *b);

#endif
