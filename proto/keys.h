// The CURVE keys of one host, as a folder: secret.key, broker.pub and, for a broker, allowed.txt.
#ifndef PROTO_KEYS_H
#define PROTO_KEYS_H

#include "common/arena.h"

enum { KEY_SIZE = 32 };

typedef struct {
    uint8_t secret[KEY_SIZE], public[KEY_SIZE], broker[KEY_SIZE];
} keys_t;

// False after a logged error.
bool keys_load(keys_t *self, const char *folder);
// Whether the folder's allowed.txt, as it is now, lists a public key.
bool keys_allow(const char *folder, const uint8_t *key);

// Reads the next line that starts with a key in Z85, and moves `text` past it. False if there is none.
bool keys_parse_next(const char **text, uint8_t *key);

// Makes PARENT/broker if it is not there, and PARENT/NAME with a new key that the brokers allow. No key is
// ever replaced. False after a logged error.
bool keys_make(arena_t *arena, const char *parent, const char *name);

#endif
