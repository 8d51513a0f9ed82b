// Bytes that grow at the end. A zeroed buffer is empty and ready.
#ifndef COMMON_BUFFER_H
#define COMMON_BUFFER_H

#include "common/arena.h"

#include <string.h>

typedef struct {
    char *bytes;
    size_t size, capacity;
} buffer_t;

void buffer_free(buffer_t *self);
// A buffer that is freed with the arena.
buffer_t *buffer_in(arena_t *arena);

void buffer_grow(buffer_t *self, size_t more);

// Makes room for `more` bytes and a NUL, and returns where they go.
static inline char *buffer_reserve(buffer_t *self, size_t more) {
    if (!self->bytes || self->capacity - self->size <= more)
        buffer_grow(self, more);
    return self->bytes + self->size;
}

static inline void buffer_add(buffer_t *self, const void *bytes, size_t size) {
    if (size)
        memcpy(buffer_reserve(self, size), bytes, size);
    self->size += size;
}

static inline void buffer_add_text(buffer_t *self, const char *text) {
    buffer_add(self, text, strlen(text));
}

static inline void buffer_add_char(buffer_t *self, char character) {
    *buffer_reserve(self, 1) = character;
    self->size++;
}

void buffer_add_integer(buffer_t *self, int64_t value);
void buffer_format(buffer_t *self, const char *format, ...) CARREL_PRINTF(2, 3);
void buffer_vformat(buffer_t *self, const char *format, va_list arguments) CARREL_PRINTF(2, 0);

// The bytes, ended by a NUL. Valid until the buffer next grows.
char *buffer_text(buffer_t *self) __attribute__((returns_nonnull));

// Appends a file. False, with errno set, if it cannot be read or is larger than `limit` (EFBIG).
bool buffer_read_file(buffer_t *self, const char *path, size_t limit);

#endif
