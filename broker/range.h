// Parses a Range header.
#ifndef BROKER_RANGE_H
#define BROKER_RANGE_H

#include <stdint.h>

typedef enum {
    RANGE_WHOLE, // no header, one that is malformed, or several ranges: HTTP allows sending everything
    RANGE_PART,
    RANGE_UNSATISFIABLE,
} range_kind_t;

typedef struct {
    range_kind_t kind;
    uint64_t offset, size;
} range_t;

range_t range_parse(const char *header, uint64_t file_size);

#endif
