// Counts entries.
#include "discover/search/counts.h"

#include "discover/search/least.h"
#include "runtime/request.h"

#include <stdlib.h>

// With more than this share of the entries, a pass over all of them is quicker than sorting.
enum { SPARSE_SHARE = 16 };

static uint64_t pack(count_order_t order, uint32_t rank, uint32_t items) {
    return order == BY_VALUE ? (uint64_t)rank << 32 | items : (uint64_t)~items << 32 | rank;
}

// Fills `packed`, which has room for all entries, and returns how many it holds.
static size_t count_all(index_t *index, const result_t *result, const column_t *column, count_order_t order,
                        uint64_t *packed, bool *is_sorted) {
    uint32_t *counters = index_counters(index, column->order.count);
    const uint32_t *starts = column->starts.at;
    const uint32_t *held = column->held.at;
    size_t total = 0;
    for (bits_walk_t walk = {result->bits}; column->held.count && bits_next(&walk);)
        for (uint32_t i = starts[walk.slot], end = starts[walk.slot + 1]; i < end; i++) {
            packed[total] = held[i];
            total += !counters[held[i]]++;
        }
    *is_sorted = order == BY_VALUE && total * SPARSE_SHARE > column->order.count;
    for (size_t i = 0, rank = 0; i < total; i++) {
        while (*is_sorted && !counters[column->order.numbers[rank]])
            rank++;
        uint32_t entry = *is_sorted ? column->order.numbers[rank] : (uint32_t)packed[i];
        packed[i] = pack(order, column->order.ranks[entry], counters[entry]);
        counters[entry] = 0;
    }
    return total;
}

counts_t counts_of(index_t *index, const result_t *result, const column_t *column, count_order_t order,
                   size_t wanted) {
    const uintptr_t key[] = {(uintptr_t)result, (uintptr_t)column, order};
    counts_t **kept = result->is_kept ? (counts_t **)index_place(index, key, sizeof key) : NULL;
    if (kept && *kept && ((*kept)->size >= wanted || (*kept)->size == (*kept)->total))
        return **kept;
    uint64_t *packed = memory_resize(NULL, (column->order.count + 1) * sizeof *packed);
    bool is_sorted;
    counts_t self = {column, order, .total = count_all(index, result, column, order, packed, &is_sorted)};
    // Whoever asks for a later page is likely to ask for the next too.
    wanted = kept && *kept && wanted < self.total ? wanted * 4 : wanted;
    self.size = !is_sorted            ? least_first(packed, self.total, wanted)
                : wanted < self.total ? wanted
                                      : self.total;
    size_t bytes = self.size * sizeof *packed;
    self.packed = memcpy(kept ? index_keep(index, bytes + 1) : arena_alloc(index->request->arena, bytes + 1),
                         packed, bytes);
    free(packed);
    if (kept) {
        *kept = index_keep(index, sizeof self);
        **kept = self;
    }
    return self;
}

size_t counts_find(const counts_t *self, size_t rank) {
    size_t low = 0;
    for (size_t high = self->size; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (counts_rank(self, middle) < rank)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
