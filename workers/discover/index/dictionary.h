// Numbers distinct values, each a text with an optional authority key, from 0. A zeroed one is empty.
#ifndef DISCOVER_INDEX_DICTIONARY_H
#define DISCOVER_INDEX_DICTIONARY_H

#include "common/buffer.h"
#include "discover/index/vector.h"

typedef struct {
    buffer_t bytes; // each text and its authority, both ended by a NUL
    numbers32_t starts;
    uint32_t *table; // open addressing; a number plus 1
    size_t table_size;
} dictionary_t;

void dictionary_free(dictionary_t *self);
// `authority` may be NULL. Neither text may lie in this dictionary.
uint32_t dictionary_add(dictionary_t *self, const char *text, size_t size, const char *authority);

static inline size_t dictionary_count(const dictionary_t *self) {
    return self->starts.count;
}

// Valid until the next value is added.
static inline const char *dictionary_text(const dictionary_t *self, uint32_t number) {
    return self->bytes.bytes + self->starts.at[number];
}

// NULL if it has none.
static inline const char *dictionary_authority(const dictionary_t *self, uint32_t number) {
    const char *text = dictionary_text(self, number);
    text += strlen(text) + 1;
    return *text ? text : NULL;
}

#endif
