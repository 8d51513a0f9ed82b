// Marks what a query looked for in a value.
#ifndef DISCOVER_SEARCH_HIGHLIGHT_H
#define DISCOVER_SEARCH_HIGHLIGHT_H

#include "discover/query/matcher.h"

typedef struct highlighter highlighter_t;

highlighter_t *highlighter_new(arena_t *arena, const soughts_t *sought);
// Adds passages of about `size` bytes, or the whole value if that is 0, until there are `most`. Each is HTML:
// escaped, and with <em> around the words.
void highlighter_quote(highlighter_t *self, const char *value, size_t size, size_t most, texts_t *passages);

#endif
