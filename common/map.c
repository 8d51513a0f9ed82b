// A hash table that lives in an arena, with open addressing.
#include "common/map.h"

#include <string.h>
#include <xxhash.h>

enum { FIRST_CAPACITY = 16 };

typedef struct map_slot {
    const char *key;
    uint32_t size, hash;
    void *value;
} slot_t;

static uint32_t hash_of(const void *key, size_t size) {
    // Seeded with an address that differs in each process, so that a client cannot choose colliding keys.
    return (uint32_t)XXH3_64bits_withSeed(key, size, (uintptr_t)&hash_of);
}

static slot_t *slot_for(const map_t *self, const void *key, size_t size, uint32_t hash) {
    for (size_t at = hash;; at++) {
        slot_t *slot = &self->slots[at & (self->capacity - 1)];
        if (!slot->key || (slot->hash == hash && slot->size == size && memcmp(slot->key, key, size) == 0))
            return slot;
    }
}

static void grow(map_t *self, arena_t *arena) {
    map_t old = *self;
    self->capacity = old.capacity ? old.capacity * 2 : FIRST_CAPACITY;
    self->slots = ARENA_ARRAY(arena, slot_t, self->capacity);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].key)
            *slot_for(self, old.slots[i].key, old.slots[i].size, old.slots[i].hash) = old.slots[i];
}

void *map_find(const map_t *self, const void *key, size_t size) {
    return self->count ? slot_for(self, key, size, hash_of(key, size))->value : NULL;
}

void *map_get(const map_t *self, const char *key) {
    return map_find(self, key, strlen(key));
}

void **map_place(map_t *self, arena_t *arena, const void *key, size_t size) {
    if (self->count * 4 >= self->capacity * 3)
        grow(self, arena);
    uint32_t hash = hash_of(key, size);
    slot_t *slot = slot_for(self, key, size, hash);
    if (!slot->key) {
        *slot = (slot_t){.key = arena_copy(arena, key, size), .size = (uint32_t)size, .hash = hash};
        self->count++;
    }
    return &slot->value;
}

void map_put(map_t *self, arena_t *arena, const char *key, void *value) {
    *map_place(self, arena, key, strlen(key)) = value;
}
