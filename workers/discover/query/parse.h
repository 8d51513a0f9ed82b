// Parses the query syntax that clients send to Solr. No text is an error: what does not fit is plain words.
#ifndef DISCOVER_QUERY_PARSE_H
#define DISCOVER_QUERY_PARSE_H

#include "common/arena.h"

enum { QUERY_DEEPEST = 32 }; // deeper brackets are punctuation

typedef struct query {
    enum { QUERY_GROUP, QUERY_TERM, QUERY_PHRASE, QUERY_RANGE } kind;
    // As in Lucene: where a group has a required part, its optional ones only add to the score.
    enum { QUERY_REQUIRED, QUERY_OPTIONAL, QUERY_EXCLUDED } role;
    const char *field; // its own or its group's; NULL for all
    bool has_own_field;

    ARRAY_OF(struct query *) parts;
    const char *text;  // of a term or a phrase, without escapes
    bool has_wildcard; // the term has a "*" or a "?" that was not escaped
    unsigned slop;     // the words that may come between two of a phrase
    struct {
        const char *text; // NULL for no bound
        bool is_excluded;
    } low, high;
} query_t;

// Says whether a name before a colon is a field.
typedef bool query_knows_t(const void *context, const char *name);

// Always a group.
query_t *query_parse(arena_t *arena, const char *text, query_knows_t *knows, const void *context);

#endif
