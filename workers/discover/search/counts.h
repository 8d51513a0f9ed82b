// Counts the items of a result that have each entry of a column.
#ifndef DISCOVER_SEARCH_COUNTS_H
#define DISCOVER_SEARCH_COUNTS_H

#include "discover/search/search.h"

typedef enum { BY_COUNT, BY_VALUE } count_order_t;

// The first of the entries that some item has. Equal counts are in the column's order.
typedef struct {
    const column_t *column;
    count_order_t order;
    const uint64_t *packed;
    size_t size;  // at least as many as were wanted, if there are that many
    size_t total; // of the entries that some item has
} counts_t;

counts_t counts_take(index_t *index, const result_t *result, const column_t *column, count_order_t order,
                     size_t wanted);

static inline uint32_t counts_rank(const counts_t *self, size_t at) {
    return (uint32_t)(self->packed[at] >> (self->order == BY_VALUE ? 32 : 0));
}

static inline uint32_t counts_entry(const counts_t *self, size_t at) {
    return self->column->order.numbers[counts_rank(self, at)];
}

static inline uint32_t counts_items(const counts_t *self, size_t at) {
    return self->order == BY_VALUE ? (uint32_t)self->packed[at] : ~(uint32_t)(self->packed[at] >> 32);
}

// Of counts by value: the place of the first whose rank is at least this.
size_t counts_find(const counts_t *self, size_t rank);

#endif
