// Parses the syntax of DSpace's .cfg files: Java properties, with lists between commas.
#ifndef COMMON_PROPERTIES_H
#define COMMON_PROPERTIES_H

#include "common/text.h"

typedef struct {
    const char *key;
    const char *whole; // the value with its commas
    texts_t values;    // its trimmed parts between the commas that are not escaped
    size_t line;
} property_t;

typedef ARRAY_OF(property_t) properties_t;

// Appends the properties of a file's text. False, with the line in `bad_line`, if one is not UTF-8.
bool properties_parse(arena_t *arena, const char *text, size_t size, properties_t *properties,
                      size_t *bad_line);

// A property from the environment or the command line, where only "\," is an escape.
property_t property_from_plain(arena_t *arena, const char *key, const char *value);

#endif
