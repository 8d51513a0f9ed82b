// The lists of where each word occurs, as they are stored: builds those of some units, and reads them.
//
// `hits` has four numbers for each unit and field with the word: the unit's place in its segment, the field,
// the count and the field's length. `positions` has the steps between that many positions. Numbers take
// seven bits a byte. Two lists of one segment are joined by appending one to the other.
#ifndef DISCOVER_STORE_POSTINGS_H
#define DISCOVER_STORE_POSTINGS_H

#include "common/arena.h"

typedef struct postings postings_t;

postings_t *postings_new(arena_t *arena);
// Adds a value. Those of one unit and field must come together. Common words are left out of long ones.
void postings_add_text(postings_t *self, uint32_t place, uint32_t field, const char *text, size_t size);
// Adds the word of words_whole().
void postings_add_whole(postings_t *self, uint32_t place, uint32_t field, const char *text);

// SQL arrays, in the order of the words.
typedef struct {
    const char *words, *stems, *hits, *positions;
    size_t bytes;
} posting_arrays_t;

posting_arrays_t postings_finish(postings_t *self);

// Reads a list as PostgreSQL's encode(..., 'hex') gives it. Past the end, every number is 0.
static inline uint32_t postings_read(const char **hex) {
    uint32_t number = 0;
    const char *at = *hex;
    for (unsigned shift = 0; at[0] && at[1] && shift < 32; shift += 7) {
        unsigned high = (unsigned char)*at++;
        unsigned low = (unsigned char)*at++;
        unsigned byte = ((high & 15) + 9 * (high >> 6)) << 4 | ((low & 15) + 9 * (low >> 6));
        number |= (byte & 0x7f) << shift;
        if (!(byte & 0x80))
            break;
    }
    *hex = at;
    return number;
}

#endif
