// Finds where two servers' answers to one request differ in a way that a client could rely on.
#ifndef CLI_COMPARE_DIFFERENCES_H
#define CLI_COMPARE_DIFFERENCES_H

#include "common/buffer.h"
#include "common/text.h"

typedef struct {
    const char *problem; // why there is no answer; then nothing else is set
    const char *base;    // of the server's links
    long status;
    const char *type, *location, *disposition; // "" if absent
    const char *body;                          // NULL if it was too large to keep
    size_t size;
    uint64_t hash;
    int64_t time_us;
} answer_t;

typedef struct {
    texts_t lines;  // the first hundred, as printable text
    size_t count;   // of all differences
    bool is_unsure; // a page of a list that has no fixed order holds other entries
} differences_t;

// `a` is the reference. `ignored` are keys of JSON objects, ended by NULL.
differences_t differences_find(arena_t *arena, const char *target, const answer_t *a, const answer_t *b,
                               const char *const *ignored);

// The text with one base URL in place of another, also where it is encoded inside a query.
const char *differences_rebase(arena_t *arena, const char *text, const char *from, const char *to);

#endif
