// The state in which one query is matched against the index, shared by the files that match its parts.
#ifndef DISCOVER_QUERY_MATCHER_H
#define DISCOVER_QUERY_MATCHER_H

#include "discover/config/names.h"
#include "discover/index/readers.h"
#include "discover/query/parse.h"

// A document's share of the score for one word or phrase.
typedef struct {
    uint32_t slot;
    float score;
} credit_t;

typedef ARRAY_OF(credit_t) credits_t;

// What the query looks for, to be marked in the hits.
typedef struct {
    const char *text;
    bool is_pattern; // with "*" and "?"; otherwise a stem
} sought_t;

typedef ARRAY_OF(sought_t) soughts_t;

typedef struct {
    index_t *index;
    arena_t *arena;
    const viewer_t *viewer;
    bits_t candidates; // no other documents can match
    bool scores;       // false inside what is excluded, and for filters
    bool keeps_common;
    bool is_trusted;                 // the query is the site's own, so it may look into hidden fields
    size_t clauses, words, patterns; // matched so far
    credits_t credits;
    soughts_t sought;
} matcher_t;

// Each returns the candidates that match, in new bits. Those are NULL if there is no word to look for.

// Takes any query.
bits_t match_query(matcher_t *self, const query_t *query);
// A term, a phrase or a range, in a field that is already resolved. `name` is NULL for all fields.
bits_t match_clause(matcher_t *self, const name_t *name, const query_t *clause);
// What a user typed: also the items whose title or identifier is just that, whatever syntax it seems to have.
// Never NULL.
bits_t match_text(matcher_t *self, const char *text);

// The parts of those, by where they look.
bits_t match_words(matcher_t *self, const name_t *name, const query_t *clause);
bits_t match_whole(matcher_t *self, const name_t *name, const char *text);
bits_t match_values(matcher_t *self, const name_t *name, const query_t *clause);
bits_t match_kind(matcher_t *self, int kind);
// What is in a community or a collection. NULL too if the UUID is neither's.
bits_t match_within(matcher_t *self, const char *uuid);

query_t *match_parse(const index_t *index, const char *text);

#endif
