// An array on the heap that grows at its end, for what outlives any arena. A zeroed one is empty.
#ifndef DISCOVER_INDEX_VECTOR_H
#define DISCOVER_INDEX_VECTOR_H

#include "common/memory.h"

#include <stdint.h>

#define VECTOR_OF(type)                                                                                      \
    struct {                                                                                                 \
        type *at;                                                                                            \
        size_t count, capacity;                                                                              \
    }

// Gives the address of a new last element, which is not zeroed and holds until the next push.
#define VECTOR_PUSH(vector)                                                                                  \
    ((vector).at =                                                                                           \
         vector_grow((vector).at, (vector).count, &(vector).capacity, sizeof(__typeof__(*(vector).at))),     \
     &(vector).at[(vector).count++])

typedef VECTOR_OF(uint32_t) numbers32_t;

static inline void *vector_grow(void *elements, size_t count, size_t *capacity, size_t size) {
    if (count < *capacity)
        return elements;
    *capacity = count ? count * 2 : 16;
    return memory_resize(elements, *capacity * size);
}

#endif
