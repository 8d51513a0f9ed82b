// Encrypts a signed token as DSpace does: JWE with a shared key and A128GCM, optionally deflated.
#ifndef REPOSITORY_TOKEN_ENVELOPE_H
#define REPOSITORY_TOKEN_ENVELOPE_H

#include "common/arena.h"

enum { ENVELOPE_KEY_BYTES = 16, LONGEST_TOKEN = 16 * 1024 };

// NULL if it cannot be done.
const char *envelope_seal(arena_t *arena, const char *key, bool compresses, const char *content);
// NULL unless the envelope was sealed with that key and is unchanged.
const char *envelope_open(arena_t *arena, const char *key, const char *envelope);

#endif
