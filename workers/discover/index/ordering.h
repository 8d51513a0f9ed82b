// The numbers from 0 in the order of their keys, which are worked out when needed and not kept.
#ifndef DISCOVER_INDEX_ORDERING_H
#define DISCOVER_INDEX_ORDERING_H

#include "common/buffer.h"

// Appends the key of a number. Keys compare as bytes, and must never change.
typedef void ordering_key_t(const void *context, uint32_t number, buffer_t *key);

typedef struct {
    ordering_key_t *key;
    const void *context;
    bool keeps_ranks;
    uint32_t *numbers, *ranks; // each is the other's inverse
    size_t count;
} ordering_t;

void ordering_free(ordering_t *self);
// Takes in the numbers below `count`. A few new ones cost little.
void ordering_extend(ordering_t *self, size_t count);
// The rank of the first number whose key is not below this one.
size_t ordering_find(const ordering_t *self, const char *key, size_t size);
// The rank that follows all keys that are below this one or start with it.
size_t ordering_find_end(const ordering_t *self, const char *prefix, size_t size);

#endif
