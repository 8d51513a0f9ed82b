// The index as one request sees it: the worker's mirror, brought up to the request's snapshot.
#ifndef DISCOVER_INDEX_INDEX_H
#define DISCOVER_INDEX_INDEX_H

#include "discover/index/bits.h"
#include "discover/index/column.h"
#include "discover/index/sorting.h"
#include "discover/index/state.h"

typedef struct {
    carrel_request_t *request;
    const discovery_t *discovery;
    const catalog_t *catalog;
    const state_t *state;
    const mirror_t *mirror;
    size_t slots;
    // Those that are not retired, and whose readers are known: an object that may have been restricted since
    // it was indexed is in no result.
    bits_t current;
    struct holdings *holdings;
} index_t;

// NULL if the request has failed, as it does where there is no index.
index_t *index_open(carrel_request_t *request);

// `owner` is the filter or the browse list that has the fields.
const column_t *index_column(index_t *self, const void *owner, const texts_t *fields, column_shape_t shape);
// `field` may be NULL, to order by UUID alone.
const sorting_t *index_sorting(index_t *self, const char *field, key_form_t form);

// A place for what many requests derive from the index, kept while that is unchanged and there is room.
// What is put there must come from index_keep(), and must not be put there if the request has failed.
void **index_place(index_t *self, const void *key, size_t size);
void *index_keep(index_t *self, size_t size);
bits_t index_keep_bits(index_t *self, bits_t bits);

// Zeroed counters, which must be left zeroed.
uint32_t *index_counters(index_t *self, size_t count);

#endif
