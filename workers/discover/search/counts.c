// Counts entries.
#include "discover/search/counts.h"

#include "discover/search/least.h"
#include "runtime/request.h"

#include <stdlib.h>

// With more than this share of the entries, a pass over all of them is quicker than sorting.
enum { SPARSE_SHARE = 16 };
enum { GATHERED = 2048 };

static uint64_t pack(count_order_t order, uint32_t rank, uint32_t items) {
    return order == BY_VALUE ? (uint64_t)rank << 32 | items : (uint64_t)~items << 32 | rank;
}

// Copies the entries of the next slots into one list. Most items have few, so a fixed number is copied and
// the surplus overwritten: a branch that cannot be predicted would cost more.
static size_t gather(const column_t *column, const result_t *result, size_t *next, uint32_t *entries) {
    const uint32_t *starts = column->starts.at;
    size_t count = 0;
    size_t at = *next;
    for (; at < result->count; at++) {
        const uint32_t *held = column->held.at + starts[result->slots[at]];
        size_t more = starts[result->slots[at] + 1] - starts[result->slots[at]];
        if (count + more > GATHERED)
            break;
        memcpy(entries + count, held, COLUMN_SLACK * sizeof *entries);
        if (more > COLUMN_SLACK)
            memcpy(entries + count, held, more * sizeof *entries);
        count += more;
    }
    *next = at;
    return count;
}

// Counts in `counters`, lists the entries that occur in `seen`, and returns how many those are.
static size_t count_entries(const column_t *column, const result_t *result, uint32_t *counters,
                            uint64_t *seen) {
    uint32_t gathered[GATHERED + COLUMN_SLACK];
    size_t total = 0;
    for (size_t next = 0; next < result->count;) {
        const uint32_t *entries = gathered;
        size_t count = gather(column, result, &next, gathered);
        if (!count && next < result->count) { // one item with very many
            const uint32_t *start = &column->starts.at[result->slots[next++]];
            entries = column->held.at + start[0];
            count = start[1] - start[0];
        }
        for (size_t i = 0; i < count; i++) {
            seen[total] = entries[i];
            total += !counters[entries[i]]++;
        }
    }
    return total;
}

// Fills `packed`, which has room for all entries and one more, and returns how many it holds.
static size_t count_all(index_t *index, result_t result, const column_t *column, count_order_t order,
                        uint64_t *packed, bool *is_sorted) {
    uint32_t *counters = index_counters(index, column->order.count);
    uint32_t *listed = result.slots
                           ? NULL
                           : bits_list(result.bits, memory_resize(NULL, (result.count + 1) * sizeof *listed));
    result.slots = listed ? listed : result.slots;
    size_t total = column->held.count && result.slots ? count_entries(column, &result, counters, packed) : 0;
    free(listed);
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

counts_t counts_take(index_t *index, const result_t *result, const column_t *column, count_order_t order,
                     size_t wanted) {
    const uintptr_t key[] = {(uintptr_t)result, (uintptr_t)column, order};
    counts_t **kept = result->is_kept ? (counts_t **)index_place(index, key, sizeof key) : NULL;
    if (kept && *kept && ((*kept)->size >= wanted || (*kept)->size == (*kept)->total))
        return **kept;
    uint64_t *packed = memory_resize(NULL, (column->order.count + 1) * sizeof *packed);
    bool is_sorted;
    counts_t self = {column, order, .total = count_all(index, *result, column, order, packed, &is_sorted)};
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
