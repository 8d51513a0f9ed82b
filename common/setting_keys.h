// The table of Carrel's own settings.
#ifndef COMMON_SETTING_KEYS_H
#define COMMON_SETTING_KEYS_H

#include "common/arena.h"

typedef enum {
    SETTING_TEXT,
    SETTING_LIST,
    SETTING_BOOLEAN,
    SETTING_COUNT,    // a whole number, 0 or more
    SETTING_BYTES,    // a count that may end in K, M or G (powers of 1024)
    SETTING_DURATION, // a number that ends in ms, s, m or h, or seconds without; read as milliseconds
} setting_kind_t;

typedef struct {
    const char *key; // a "*" stands for one word, such as the name of a worker type
    setting_kind_t kind;
    const char *fallback; // may refer to other settings as ${key}
    const char *help;
    const char *choices; // the only values allowed, between "|"; NULL for any
    long minimum;
} setting_key_t;

// Ended by a zeroed row.
extern const setting_key_t setting_keys[];

const setting_key_t *setting_key_find(const char *key);
// Reads a count, bytes or a duration.
bool setting_key_number(const setting_key_t *self, const char *value, int64_t *number);
// NULL for an acceptable value, and otherwise what is wanted instead.
const char *setting_key_objection(const setting_key_t *self, arena_t *arena, const char *value);

#endif
