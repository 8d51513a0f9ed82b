// The entries of a facet or a browse list, in their order, and those of each item.
#ifndef DISCOVER_INDEX_COLUMN_H
#define DISCOVER_INDEX_COLUMN_H

#include "discover/index/mirror.h"

// So many numbers may be read from any place in `held`, also past its end.
enum { COLUMN_SLACK = 8 };

// How values become entries.
typedef enum {
    COLUMN_FACET,  // whole, and ordered without regard to case
    COLUMN_BRANCH, // the first level of a hierarchical value
    COLUMN_YEAR,
    COLUMN_DATE,   // whole, if it is a date, and in the order of time
    COLUMN_BROWSE, // whole, and ordered without regard to case and accents
    COLUMN_BROWSE_TITLE,
    COLUMN_SHAPES,
} column_shape_t;

typedef struct {
    column_shape_t shape;
    const filter_t *filter; // for a branch
    dictionary_t entries;
    ordering_t order;
    numbers32_t starts, held; // a slot's entries are held[starts[slot]] up to held[starts[slot + 1]]
    bool has_several;         // some item has more than one
} column_t;

column_t *column_new(column_shape_t shape, const filter_t *filter);
void column_destroy(column_t *self);
// Takes in the slots that are new in the mirror. The fields must be the same each time.
void column_extend(column_t *self, const mirror_t *mirror, const field_numbers_t *fields);

// Appends the start of the keys of the entries that begin with a text.
void column_key_prefix(const column_t *self, const char *text, buffer_t *key);

// A hierarchical value from its first level that counts: "B::C" of "A::B::C".
const char *branch_start(const filter_t *filter, const char *value);

#endif
