// A set of documents, as one bit for each slot. Half a million take 61 kB, so nothing is gained by
// compressing.
#ifndef DISCOVER_INDEX_BITS_H
#define DISCOVER_INDEX_BITS_H

#include "common/arena.h"

#include <string.h>

typedef struct {
    uint64_t *words;
    size_t count; // of words
} bits_t;

static inline bits_t bits_new(arena_t *arena, size_t slots) {
    return (bits_t){ARENA_ARRAY(arena, uint64_t, slots / 64 + 1), slots / 64 + 1};
}

static inline bits_t bits_copy(arena_t *arena, bits_t other) {
    return (bits_t){
        memcpy(ARENA_ARRAY(arena, uint64_t, other.count), other.words, other.count * sizeof(uint64_t)),
        other.count};
}

static inline bool bits_has(bits_t self, uint32_t slot) {
    return self.words[slot / 64] >> (slot % 64) & 1;
}

static inline void bits_add(bits_t self, uint32_t slot) {
    self.words[slot / 64] |= UINT64_C(1) << (slot % 64);
}

static inline void bits_drop(bits_t self, uint32_t slot) {
    self.words[slot / 64] &= ~(UINT64_C(1) << (slot % 64));
}

static inline void bits_keep(bits_t self, bits_t other) {
    for (size_t i = 0; i < self.count; i++)
        self.words[i] &= other.words[i];
}

static inline void bits_unite(bits_t self, bits_t other) {
    for (size_t i = 0; i < self.count; i++)
        self.words[i] |= other.words[i];
}

static inline void bits_subtract(bits_t self, bits_t other) {
    for (size_t i = 0; i < self.count; i++)
        self.words[i] &= ~other.words[i];
}

static inline size_t bits_count(bits_t self) {
    size_t count = 0;
    for (size_t i = 0; i < self.count; i++)
        count += self.words[i] ? (size_t)__builtin_popcountll(self.words[i]) : 0;
    return count;
}

// Visits the members in order: `for (bits_walk_t walk = {bits}; bits_next(&walk);) use(walk.slot);`
typedef struct {
    bits_t bits;
    size_t next_word;
    uint64_t left;
    uint32_t slot;
} bits_walk_t;

static inline bool bits_next(bits_walk_t *self) {
    while (!self->left) {
        if (self->next_word == self->bits.count)
            return false;
        self->left = self->bits.words[self->next_word++];
    }
    self->slot = (uint32_t)((self->next_word - 1) * 64 + (size_t)__builtin_ctzll(self->left));
    self->left &= self->left - 1;
    return true;
}

// Writes the members into `slots`, and returns that.
static inline uint32_t *bits_list(bits_t self, uint32_t *slots) {
    size_t count = 0;
    for (bits_walk_t walk = {self}; bits_next(&walk);)
        slots[count++] = walk.slot;
    return slots;
}

#endif
