// Bytes that grow at the end.
#include "common/buffer.h"

#include "common/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { FIRST_CAPACITY = 256, READ_SIZE = 64 * 1024 };

void buffer_free(buffer_t *self) {
    free(self->bytes);
    *self = (buffer_t){0};
}

static void release(void *buffer) {
    buffer_free(buffer);
}

buffer_t *buffer_in(arena_t *arena) {
    buffer_t *self = ARENA_NEW(arena, buffer_t);
    arena_on_free(arena, release, self);
    return self;
}

void buffer_grow(buffer_t *self, size_t more) {
    size_t doubled = self->capacity ? self->capacity * 2 : FIRST_CAPACITY;
    size_t needed = self->size + more + 1;
    self->capacity = doubled > needed ? doubled : needed;
    self->bytes = memory_resize(self->bytes, self->capacity);
}

void buffer_add_integer(buffer_t *self, int64_t value) {
    char digits[24];
    size_t at = sizeof digits;
    uint64_t rest = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    do
        digits[--at] = (char)('0' + rest % 10);
    while (rest /= 10);
    if (value < 0)
        digits[--at] = '-';
    buffer_add(self, digits + at, sizeof digits - at);
}

void buffer_vformat(buffer_t *self, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    char *end = buffer_reserve(self, 0);
    size_t room = self->capacity - self->size;
    int written = vsnprintf(end, room, format, arguments);
    size_t size = written < 0 ? 0 : (size_t)written;
    if (size >= room)
        vsnprintf(buffer_reserve(self, size), size + 1, format, again);
    self->size += size;
    va_end(again);
}

void buffer_format(buffer_t *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_vformat(self, format, arguments);
    va_end(arguments);
}

char *buffer_text(buffer_t *self) {
    *buffer_reserve(self, 0) = '\0';
    return self->bytes;
}

bool buffer_read_file(buffer_t *self, const char *path, size_t limit) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    size_t start = self->size;
    int problem = 0;
    for (ssize_t got = 1; got != 0 && !problem;) {
        got = read(file, buffer_reserve(self, READ_SIZE), READ_SIZE);
        if (got > 0)
            self->size += (size_t)got;
        if (got < 0 && errno != EINTR)
            problem = errno;
        if (self->size - start > limit)
            problem = EFBIG;
    }
    close(file);
    errno = problem;
    return !problem;
}
