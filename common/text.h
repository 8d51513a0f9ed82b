// Questions about text, and small conversions of it.
#ifndef COMMON_TEXT_H
#define COMMON_TEXT_H

#include "common/arena.h"

#include <string.h>

typedef ARRAY_OF(const char *) texts_t;

// False if either is NULL.
static inline bool text_equal(const char *a, const char *b) {
    return a && b && strcmp(a, b) == 0;
}

// What follows the prefix, or NULL if the text does not start with it.
const char *text_after(const char *text, const char *prefix);
// True for NULL, and for nothing but white space.
bool text_is_blank(const char *text);
// Valid UTF-8 without a NUL.
bool text_is_utf8(const char *text, size_t size);
bool text_is_uuid(const char *text);
// Whether a list that is ended by NULL holds the text.
bool text_in(const char *const *list, const char *text);

// A whole decimal number, with nothing around it.
bool text_to_integer(const char *text, int64_t *value);
// true, yes, on or 1, and their opposites, in any letter case.
bool text_to_boolean(const char *text, bool *value);

// A copy of `size` bytes without the white space at either end.
char *text_trim(arena_t *arena, const char *text, size_t size);
// The trimmed parts between any of the separators, leaving out empty ones.
texts_t text_split(arena_t *arena, const char *text, const char *separators);
// A copy with ASCII letters in lower case.
char *text_lower(arena_t *arena, const char *text);

#endif
