// Looks words up in carrel.posting.
#ifndef DISCOVER_QUERY_LOOKUP_H
#define DISCOVER_QUERY_LOOKUP_H

#include "discover/query/matcher.h"

// Where to look: for each field, a bit for each kind of document.
typedef struct {
    uint8_t *kinds;
} lookup_fields_t;

// `name` is NULL for all that the caller may search.
lookup_fields_t lookup_fields(matcher_t *matcher, const name_t *name);

typedef struct {
    const char *stem;
    unsigned position;
} phrase_word_t;

// Each returns the candidates that have the word in those fields, and credits them if the matcher scores.
bits_t lookup_stem(matcher_t *matcher, lookup_fields_t fields, const char *stem);
// The words from `low` to `high`, both included, that fit an SQL pattern.
bits_t lookup_span(matcher_t *matcher, lookup_fields_t fields, const char *low, const char *high,
                   const char *like);
bits_t lookup_phrase(matcher_t *matcher, lookup_fields_t fields, const phrase_word_t *words, size_t count,
                     unsigned slop);

#endif
