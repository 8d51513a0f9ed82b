// The parts of HTTP that both the broker and the workers need: named values, reasons, dates and URL encoding.
#ifndef COMMON_HTTP_H
#define COMMON_HTTP_H

#include "common/buffer.h"

#include <time.h>

typedef struct {
    const char *name, *value;
} pair_t;

typedef ARRAY_OF(pair_t) pairs_t;

// Adds a pair, without copying its text.
void pairs_add(pairs_t *self, arena_t *arena, const char *name, const char *value);
// The index-th value of a name, or NULL.
const char *pairs_get(const pairs_t *self, const char *name, size_t index);
// The first value of a name in any letter case, or NULL.
const char *pairs_header(const pairs_t *self, const char *name);

const char *http_reason(int status);
bool http_is_read(const char *method);
char *http_date(arena_t *arena, time_t when);
bool http_parse_date(const char *text, time_t *when);

// Decodes `size` bytes of a URL. NULL for a broken escape, a NUL, or bytes that are not UTF-8.
char *url_decode(arena_t *arena, const char *text, size_t size, bool plus_is_space);
// Decodes a query string or a form into pairs. False if url_decode() refuses any part.
bool url_parse_query(arena_t *arena, const char *query, pairs_t *pairs);
// Appends text as a path segment, or as a name or a value of a query.
void url_add_segment(buffer_t *url, const char *text);
void url_add_value(buffer_t *url, const char *text);
// For text that is encoded already: escapes only control characters, bytes beyond ASCII and those in
// `unsafe`.
void url_add_printable(buffer_t *out, const char *text, size_t size, const char *unsafe);
// Appends "?name=value", or "&name=value" if the URL has a query already.
void url_add_parameter(buffer_t *url, const char *name, const char *value);

#endif
