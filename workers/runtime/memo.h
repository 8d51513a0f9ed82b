// What a worker has read from the database, kept for as long as no transaction commits there.
//
// Each request reads the identity of its snapshot. While that stays the same, the same statement would give
// the same rows, so reusing them is exact: it needs no trigger, no listener and no expiry.
#ifndef RUNTIME_MEMO_H
#define RUNTIME_MEMO_H

#include "common/map.h"

typedef struct {
    arena_t *arena;
    map_t entries;
    const char *snapshot; // NULL until one is adopted
    size_t bytes, limit;
} memo_t;

void memo_init(memo_t *self, size_t limit);
void memo_free(memo_t *self);
void memo_clear(memo_t *self);

static inline bool memo_is_full(const memo_t *self) {
    return self->bytes >= self->limit;
}

#endif
