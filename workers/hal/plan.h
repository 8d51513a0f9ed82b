// What a request asks to have embedded, and which page of a list: plain data, made without a database.
#ifndef HAL_PLAN_H
#define HAL_PLAN_H

#include "common/http.h"

enum { DEFAULT_PAGE_SIZE = 20, LARGEST_PAGE_SIZE = 1000 };

// One step of the embed paths. The root stands for the resources that the request names.
typedef struct plan {
    const char *rel;
    bool is_embedded; // false for a step that only embed.size names
    size_t size;      // of its page
    struct plan *first_child, *next;
} plan_t;

// From embed= and embed.size=. NULL if a path has more than `deepest` steps.
const plan_t *plan_parse(arena_t *arena, const pairs_t *parameters, size_t deepest);
// Takes NULL.
const plan_t *plan_child(const plan_t *self, const char *rel);

typedef struct {
    size_t number, size;
    const char *sort_field; // NULL without sort=
    bool is_descending;
} page_t;

// From page=, size= and sort=. As in DSpace, a value that makes no sense gives the default.
page_t page_parse(arena_t *arena, const pairs_t *parameters);

static inline size_t page_offset(const page_t *self) {
    return self->number * self->size;
}

#endif
