// What a worker has read from the database, kept for as long as no transaction commits there.
#include "runtime/memo.h"

void memo_init(memo_t *self, size_t limit) {
    *self = (memo_t){.arena = arena_new(), .limit = limit};
}

void memo_free(memo_t *self) {
    arena_destroy(self->arena);
}

void memo_clear(memo_t *self) {
    arena_reset(self->arena);
    *self = (memo_t){.arena = self->arena, .limit = self->limit};
}
