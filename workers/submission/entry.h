// One entry of a vocabulary as clients see it, whatever its source.
#ifndef SUBMISSION_ENTRY_H
#define SUBMISSION_ENTRY_H

#include "submission/library.h"

#include <carrel/json.h>

typedef struct {
    const vocabulary_t *vocabulary;
    const term_t *term; // NULL for an authority's
    const char *key;    // its id within the vocabulary; may be NULL
    const char *display, *value;
} entry_t;

typedef struct {
    ARRAY_OF(entry_t *) page;
    size_t total;
} entries_t;

// What a request asks of a vocabulary. With neither `filter` nor `key`, all of its entries.
typedef struct {
    const char *filter, *key;
    bool is_exact;
    size_t offset, limit;
} entry_query_t;

entry_t *entry_of_term(arena_t *arena, const vocabulary_t *vocabulary, const term_t *term);
// Searches a tree or value pairs.
entries_t entries_of_terms(arena_t *arena, const vocabulary_t *vocabulary, const entry_query_t *query);

// Writes the members "display", "value" and "otherInformation".
void entry_write(const entry_t *self, arena_t *arena, carrel_json_t *json);

#endif
