// The encodings that signed and encrypted tokens share.
#ifndef REPOSITORY_TOKEN_JOSE_H
#define REPOSITORY_TOKEN_JOSE_H

#include "proto/message.h"

#include <jansson.h>

char *jose_encode(arena_t *arena, const void *bytes, size_t size);
// Base64url in its one spelling, without padding. The result is followed by a NUL; its bytes are NULL for
// any other text.
bytes_t jose_decode(arena_t *arena, bytes_t text);
// False unless the text has exactly `count` parts between its dots.
bool jose_split(const char *text, bytes_t *parts, size_t count);
// A part that holds a JSON object, which is freed with the arena; or NULL.
const json_t *jose_object(arena_t *arena, bytes_t part);
// A member that is text, or NULL.
const char *jose_text(const json_t *object, const char *name);

#endif
