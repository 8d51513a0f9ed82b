// Keeps numbers in the order of their keys.
#include "discover/index/ordering.h"

#include "common/memory.h"

#include <stdlib.h>

// A key takes this many binary searches' worth of work before sorting all is the quicker way.
enum { FEW_NEW = 32 };

typedef struct {
    size_t start;
    uint32_t size, number;
} keyed_t;

void ordering_free(ordering_t *self) {
    free(self->numbers);
    free(self->ranks);
}

static int compare_bytes(const char *a, size_t a_size, const char *b, size_t b_size) {
    int order = memcmp(a, b, a_size < b_size ? a_size : b_size);
    return order ? order : (a_size > b_size) - (a_size < b_size);
}

static int compare_keyed(const void *first, const void *second, void *keys) {
    const keyed_t *a = first;
    const keyed_t *b = second;
    return compare_bytes((char *)keys + a->start, a->size, (char *)keys + b->start, b->size);
}

static size_t search(const ordering_t *self, size_t high, const char *wanted, size_t size,
                     bool passes_prefix) {
    buffer_t key = {0};
    size_t low = 0;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        key.size = 0;
        self->key(self->context, self->numbers[middle], &key);
        int order = compare_bytes(buffer_text(&key), passes_prefix && key.size > size ? size : key.size,
                                  wanted, size);
        if (order < 0 || (passes_prefix && order == 0))
            low = middle + 1;
        else
            high = middle;
    }
    buffer_free(&key);
    return low;
}

size_t ordering_find(const ordering_t *self, const char *key, size_t size) {
    return search(self, self->count, key, size, false);
}

size_t ordering_find_end(const ordering_t *self, const char *prefix, size_t size) {
    return search(self, self->count, prefix, size, true);
}

void ordering_extend(ordering_t *self, size_t count) {
    if (count <= self->count)
        return;
    size_t old = (count - self->count) * FEW_NEW < self->count ? self->count : 0;
    buffer_t keys = {0};
    keyed_t *added = memory_zeroed((count - old) * sizeof *added);
    for (size_t number = old; number < count; number++) {
        size_t start = keys.size;
        self->key(self->context, (uint32_t)number, &keys);
        added[number - old] = (keyed_t){start, (uint32_t)(keys.size - start), (uint32_t)number};
    }
    qsort_r(added, count - old, sizeof *added, compare_keyed, buffer_text(&keys));
    self->numbers = memory_resize(self->numbers, count * sizeof *self->numbers);
    // From the end, so that each old number moves once.
    for (size_t left = count - old; left--;) {
        size_t rank = old ? search(self, old, keys.bytes + added[left].start, added[left].size, false) : 0;
        memmove(self->numbers + rank + left + 1, self->numbers + rank, (old - rank) * sizeof *self->numbers);
        self->numbers[rank + left] = added[left].number;
        old = rank;
    }
    self->count = count;
    free(added);
    buffer_free(&keys);
    if (!self->keeps_ranks)
        return;
    self->ranks = memory_resize(self->ranks, count * sizeof *self->ranks);
    for (size_t rank = 0; rank < count; rank++)
        self->ranks[self->numbers[rank]] = (uint32_t)rank;
}
