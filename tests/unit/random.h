// Seeded random numbers for property tests. A run is the same each time, unless CARREL_TEST_SEED changes it.
#ifndef TESTS_UNIT_RANDOM_H
#define TESTS_UNIT_RANDOM_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint64_t state;
} random_t;

static inline random_t random_seeded(void) {
    const char *seed = getenv("CARREL_TEST_SEED");
    return (random_t){seed ? strtoull(seed, NULL, 10) : 1};
}

// SplitMix64.
static inline uint64_t random_next(random_t *self) {
    uint64_t mixed = self->state += 0x9E3779B97F4A7C15U;
    mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBU;
    return mixed ^ (mixed >> 31);
}

// From 0 up to, and not including, `bound`.
static inline size_t random_below(random_t *self, size_t bound) {
    return bound ? (size_t)(random_next(self) % bound) : 0;
}

static inline bool random_one_in(random_t *self, size_t odds) {
    return random_below(self, odds) == 0;
}

#define RANDOM_PICK(self, array) ((array)[random_below(self, sizeof(array) / sizeof((array)[0]))])

static inline void random_bytes(random_t *self, void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)bytes)[i] = (uint8_t)random_next(self);
}

// Writes fewer than `capacity` characters of the alphabet and a NUL. Returns how many.
static inline size_t random_text(random_t *self, char *text, size_t capacity, const char *alphabet) {
    size_t size = random_below(self, capacity);
    for (size_t i = 0; i < size; i++)
        text[i] = alphabet[random_below(self, strlen(alphabet))];
    text[size] = '\0';
    return size;
}

#endif
