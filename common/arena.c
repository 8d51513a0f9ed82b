// Memory that is handed out piece by piece and freed whole.
#include "common/arena.h"

#include "common/memory.h"

#include <sanitizer/asan_interface.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_BLOCK = 4 * 1024, LARGEST_BLOCK = 64 * 1024, FIRST_CAPACITY = 4 };

#ifdef __SANITIZE_ADDRESS__
enum { RED_ZONE = 16 }; // lets AddressSanitizer see an overrun into the next piece
#else
enum { RED_ZONE = 0 };
#endif

typedef struct block {
    struct block *previous;
    size_t size, used;
    alignas(max_align_t) char bytes[];
} block_t;

typedef struct cleanup {
    struct cleanup *previous;
    void (*release)(void *);
    void *thing;
} cleanup_t;

struct arena {
    block_t *blocks; // the first is the one being filled
    cleanup_t *cleanups;
};

static block_t *block_new(size_t size, block_t *previous) {
    block_t *block = memory_resize(NULL, sizeof(block_t) + size);
    *block = (block_t){.previous = previous, .size = size};
    ASAN_POISON_MEMORY_REGION(block->bytes, size);
    return block;
}

arena_t *arena_new(void) {
    arena_t *self = memory_zeroed(sizeof *self);
    self->blocks = block_new(FIRST_BLOCK, NULL);
    return self;
}

void arena_reset(arena_t *self) {
    for (; self->cleanups; self->cleanups = self->cleanups->previous)
        self->cleanups->release(self->cleanups->thing);
    block_t *kept = self->blocks;
    while (kept->previous) {
        block_t *block = kept->previous;
        kept->previous = block->previous;
        free(block);
    }
    kept->used = 0;
    ASAN_POISON_MEMORY_REGION(kept->bytes, kept->size);
}

void arena_destroy(arena_t *self) {
    if (!self)
        return;
    arena_reset(self);
    free(self->blocks);
    free(self);
}

static void *take(arena_t *self, size_t size) {
    size_t padded = (size + RED_ZONE + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    block_t *block = self->blocks;
    if (padded > block->size - block->used) {
        size_t next_size = block->size < LARGEST_BLOCK ? block->size * 2 : LARGEST_BLOCK;
        if (padded > next_size / 2) // a block of its own, so that the current one is not wasted
            block = block->previous = block_new(padded, block->previous);
        else
            block = self->blocks = block_new(next_size, block);
    }
    char *piece = block->bytes + block->used;
    block->used += padded;
    ASAN_UNPOISON_MEMORY_REGION(piece, size);
    return piece;
}

void *arena_alloc(arena_t *self, size_t size) {
    return memset(take(self, size), 0, size);
}

char *arena_copy(arena_t *self, const void *bytes, size_t size) {
    char *copy = take(self, size + 1);
    if (size)
        memcpy(copy, bytes, size);
    copy[size] = '\0';
    return copy;
}

char *arena_copy_text(arena_t *self, const char *text) {
    return text ? arena_copy(self, text, strlen(text)) : NULL;
}

char *arena_vformat(arena_t *self, const char *format, va_list arguments) {
    char small[512];
    va_list again;
    va_copy(again, arguments);
    int written = vsnprintf(small, sizeof small, format, arguments);
    size_t size = written < 0 ? 0 : (size_t)written;
    char *text = size < sizeof small ? arena_copy(self, small, size) : take(self, size + 1);
    if (size >= sizeof small)
        vsnprintf(text, size + 1, format, again);
    va_end(again);
    return text;
}

char *arena_format(arena_t *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_vformat(self, format, arguments);
    va_end(arguments);
    return text;
}

void arena_on_free(arena_t *self, void (*release)(void *), void *thing) {
    cleanup_t *cleanup = take(self, sizeof *cleanup);
    *cleanup = (cleanup_t){.previous = self->cleanups, .release = release, .thing = thing};
    self->cleanups = cleanup;
}

void *arena_grow(arena_t *self, void *elements, size_t count, size_t size) {
    // The capacity is the next power of two, so it need not be stored.
    bool is_full = count == 0 || (count >= FIRST_CAPACITY && (count & (count - 1)) == 0);
    char *grown = is_full ? take(self, (count ? count * 2 : FIRST_CAPACITY) * size) : elements;
    if (is_full && count)
        memcpy(grown, elements, count * size);
    memset(grown + count * size, 0, size);
    return grown;
}
