// All slots in the order of their first value of a field. Those without one come last; the UUID breaks ties.
#ifndef DISCOVER_INDEX_SORTING_H
#define DISCOVER_INDEX_SORTING_H

#include "discover/index/mirror.h"

// The first byte of each key.
#define SORTING_PRESENT "a"
#define SORTING_ABSENT "z"

typedef struct {
    const mirror_t *mirror;
    uint32_t field;
    key_form_t form;
    ordering_t order;
    size_t present; // the number of slots with a value
} sorting_t;

sorting_t *sorting_new(const mirror_t *mirror, uint32_t field, key_form_t form);
void sorting_destroy(sorting_t *self);
// Takes in the slots that are new in the mirror.
void sorting_extend(sorting_t *self);

// Appends the start of the keys of the values that begin with a text.
void sorting_key_prefix(const sorting_t *self, const char *text, buffer_t *key);

// The rank that is at a place of the list. Descending, those without a value are still last. It is its own
// inverse.
static inline size_t sorting_rank_at(const sorting_t *self, size_t place, bool is_descending) {
    return is_descending && place < self->present ? self->present - 1 - place : place;
}

#endif
