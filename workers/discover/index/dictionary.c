// Numbers distinct values.
#include "discover/index/dictionary.h"

#include <stdlib.h>
#include <xxhash.h>

void dictionary_free(dictionary_t *self) {
    buffer_free(&self->bytes);
    free(self->starts.at);
    free(self->table);
    *self = (dictionary_t){0};
}

static size_t size_of(const dictionary_t *self, size_t number) {
    return (number + 1 < self->starts.count ? self->starts.at[number + 1] : self->bytes.size) -
           self->starts.at[number];
}

// The cell that holds an equal value, or the empty one where it belongs.
static uint32_t *cell_for(const dictionary_t *self, const char *value, size_t size) {
    for (size_t at = XXH3_64bits(value, size);; at++) {
        uint32_t *cell = &self->table[at & (self->table_size - 1)];
        if (!*cell ||
            (size_of(self, *cell - 1) == size && memcmp(dictionary_text(self, *cell - 1), value, size) == 0))
            return cell;
    }
}

static void grow_table(dictionary_t *self) {
    free(self->table);
    self->table_size = self->table_size ? self->table_size * 2 : 8;
    self->table = memory_zeroed(self->table_size * sizeof *self->table);
    for (uint32_t number = 0; number < self->starts.count; number++)
        *cell_for(self, dictionary_text(self, number), size_of(self, number)) = number + 1;
}

uint32_t dictionary_add(dictionary_t *self, const char *text, size_t size, const char *authority) {
    if (self->starts.count * 5 >= self->table_size * 4)
        grow_table(self);
    size_t authority_size = authority ? strlen(authority) : 0;
    size_t whole = size + authority_size + 2;
    char *value = buffer_reserve(&self->bytes, whole);
    memcpy(value, text, size);
    value[size] = '\0';
    memcpy(value + size + 1, authority ? authority : "", authority_size + 1);
    uint32_t *cell = cell_for(self, value, whole);
    if (!*cell) {
        *VECTOR_PUSH(self->starts) = (uint32_t)self->bytes.size;
        self->bytes.size += whole;
        *cell = (uint32_t)self->starts.count;
    }
    return *cell - 1;
}
