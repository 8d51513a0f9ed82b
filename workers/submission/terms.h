// The terms of one vocabulary file or list of value pairs, laid out to be filtered quickly.
#ifndef SUBMISSION_TERMS_H
#define SUBMISSION_TERMS_H

#include "common/map.h"
#include "common/text.h"
#include "common/xml.h"

// Terms are numbered in the order of their file, so a term's descendants follow it. A tree's root is term 0.
typedef struct {
    const char *id; // of a value pair, its stored value; NULL for a node without one
    const char *label, *note;
    uint32_t parent; // the root is its own
    uint32_t end;    // one past its last descendant
    bool is_selectable;
} term_t;

typedef struct {
    ARRAY_OF(term_t) all;
    texts_t folded; // the labels
    map_t by_id;    // the first with each id
} terms_t;

// Reads a file of controlled-vocabularies/. False, with a `problem` that names the line, if it is not a tree.
bool terms_read_tree(terms_t *self, arena_t *arena, const char *path, const xmlNode *root,
                     const char **problem);
void terms_add_pair(terms_t *self, arena_t *arena, const char *displayed, const char *stored);
// Must follow the last term.
void terms_index(terms_t *self, arena_t *arena);

// Takes NULL.
const term_t *terms_find(const terms_t *self, const char *id);

static inline size_t terms_number(const terms_t *self, const term_t *term) {
    return (size_t)(term - self->all.at);
}

// Text without its letter case and with plain quotes. Accents stay, in one spelling.
const char *terms_fold(arena_t *arena, const char *text);

typedef enum { MATCH_PART, MATCH_LABEL, MATCH_ID } match_t;

typedef struct {
    match_t match;
    // The last step must match the term, and those before it must match ancestors, in order. At least one.
    texts_t steps;
    size_t offset, limit;
} terms_query_t;

typedef struct {
    ARRAY_OF(const term_t *) page;
    size_t total;
} terms_found_t;

terms_found_t terms_search(const terms_t *self, arena_t *arena, const terms_query_t *query);

#endif
