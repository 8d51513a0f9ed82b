// Bytes as lower-case hexadecimal text.
#ifndef COMMON_HEX_H
#define COMMON_HEX_H

#include "common/arena.h"

enum { UUID_BYTES = 16, UUID_CHARACTERS = 36 };

// Writes two digits for each byte, and no NUL. Returns where they end.
char *hex_write(char *out, const void *bytes, size_t size);
char *hex_text(arena_t *arena, const void *bytes, size_t size);
// Writes 16 bytes as a UUID: 36 characters and a NUL.
void hex_write_uuid(char *out, const unsigned char *bytes);
// Reads the UUID with which a text begins, in either case. False if there is none.
bool hex_read_uuid(const char *text, unsigned char *bytes);

#endif
