// A hash table from bytes to pointers that lives in an arena. A zeroed map is empty; nothing is ever removed.
#ifndef COMMON_MAP_H
#define COMMON_MAP_H

#include "common/arena.h"

typedef struct {
    struct map_slot *slots;
    size_t count, capacity;
} map_t;

void *map_find(const map_t *self, const void *key, size_t size);
void *map_get(const map_t *self, const char *key);

// The place of the key's value, which is NULL if the key is new. The key is copied.
// The place holds until the next key is added.
void **map_place(map_t *self, arena_t *arena, const void *key, size_t size);
void map_put(map_t *self, arena_t *arena, const char *key, void *value);

#endif
