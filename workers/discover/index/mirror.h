// A worker's copy of carrel.document: what it needs to filter, count and sort, and nothing of the words.
//
// Each row takes the next slot. A row that is retired keeps its slot, so all that is derived only ever grows.
#ifndef DISCOVER_INDEX_MIRROR_H
#define DISCOVER_INDEX_MIRROR_H

#include "common/hex.h"
#include "discover/index/catalog.h"
#include "discover/index/dictionary.h"
#include "discover/index/ordering.h"

enum { UUID_TEXT_SIZE = UUID_CHARACTERS + 1 };
#define NO_SLOT UINT32_MAX

typedef struct {
    uint32_t slot, value;
} use_t;

typedef struct {
    dictionary_t values;
    VECTOR_OF(use_t) uses; // by slot, and then in the order of the object's values
} mirror_field_t;

typedef struct {
    int64_t id;
    uint8_t object[UUID_BYTES];
} document_t;

// An extracted text. Its guards are values of FIELD_READERS.
typedef struct {
    uint32_t slot, first_guard, guard_count;
} mirror_text_t;

// What a unit is: a slot, or UNIT_IS_TEXT plus the index of a text; NO_SLOT if it is unknown.
#define UNIT_IS_TEXT UINT32_C(0x80000000)

typedef struct {
    int64_t id;
    numbers32_t units;
} mirror_segment_t;

typedef struct mirror {
    VECTOR_OF(document_t) documents;
    VECTOR_OF(uint8_t) kinds;
    numbers32_t retired;
    VECTOR_OF(mirror_field_t *) fields; // by number; NULL for one without values
    VECTOR_OF(mirror_text_t) texts;
    numbers32_t guards;
    VECTOR_OF(mirror_segment_t) segments;
    ordering_t by_object;
} mirror_t;

mirror_t *mirror_new(void);
void mirror_destroy(mirror_t *self);

// Adds the rows of carrel.document with a higher id than any here. If the request fails, some may be added.
void mirror_load(mirror_t *self, carrel_request_t *request, const catalog_t *catalog);
// Takes any id, also one that was never loaded.
void mirror_retire(mirror_t *self, int64_t id);

// Each returns NO_SLOT if there is none. Of an object's slots, only the last can be in use.
uint32_t mirror_slot_of_id(const mirror_t *self, int64_t id);
uint32_t mirror_slot_of_object(const mirror_t *self, const char *uuid);
void mirror_write_object(const mirror_t *self, uint32_t slot, char uuid[UUID_TEXT_SIZE]);

// Never NULL.
const mirror_field_t *mirror_field(const mirror_t *self, uint32_t number);
// The index of the first use by this slot or a later one.
size_t mirror_first_use(const mirror_field_t *field, uint32_t slot);
// NULL if there is none.
const mirror_segment_t *mirror_segment(const mirror_t *self, int64_t id);

// For fields that are derived from others.
void mirror_add_value(mirror_t *self, uint32_t number, uint32_t slot, const char *text,
                      const char *authority);
void mirror_clear_field(mirror_t *self, uint32_t number);

#endif
