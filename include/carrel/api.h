// What every public header needs: the interface's version, and the mark of an exported function.
#ifndef CARREL_API_H
#define CARREL_API_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Raised when the layout of a declaration changes. Worker types and projections state the one they were built
// with.
#define CARREL_INTERFACE_VERSION 1

#define CARREL_API __attribute__((visibility("default")))
#define CARREL_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

// The kinds of ids, parameters and properties.
typedef enum {
    CARREL_TEXT,
    CARREL_UUID,
    CARREL_INTEGER,
    CARREL_BOOLEAN,
    CARREL_OBJECT, // a JSON object
    CARREL_ARRAY,  // a JSON array
} carrel_kind_t;

#endif
