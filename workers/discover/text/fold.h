// The forms of a text under which it is compared and ordered. Each function appends to `out`.
#ifndef DISCOVER_TEXT_FOLD_H
#define DISCOVER_TEXT_FOLD_H

#include "common/buffer.h"

// Reads one character and returns its size, which is at least 1. A byte that is not UTF-8 reads as U+FFFD.
size_t fold_read(const char *text, size_t size, int32_t *character);

// Without case, accents and compatibility forms: "Søren ÅS" gives "soren as".
void fold_fully(buffer_t *out, const char *text, size_t size);
// Without case and combining accents, but with letters such as "ø", as DSpace orders a browse list.
void fold_accents(buffer_t *out, const char *text, size_t size);
void fold_case(buffer_t *out, const char *text, size_t size);

// What follows any leading characters that are neither letters nor digits.
const char *fold_skip_punctuation(const char *text);

#endif
