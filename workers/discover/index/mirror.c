// Loads carrel.document into memory.
#include "discover/index/mirror.h"

#include "common/hex.h"
#include "runtime/query.h"
#include "runtime/request.h"

#include <inttypes.h>
#include <stdlib.h>

enum { PAGE_ROWS = 1000 };

static const char page_sql[] =
    "select id, object, kind, units, facts, texts from carrel.document where id > $1::bigint order by id limit 1000";

enum { ID, OBJECT, KIND, UNITS, FACTS, TEXTS };

static void object_key(const void *context, uint32_t slot, buffer_t *key) {
    const uint8_t order[] = {(uint8_t)(slot >> 24), (uint8_t)(slot >> 16), (uint8_t)(slot >> 8),
                             (uint8_t)slot};
    buffer_add(key, ((const mirror_t *)context)->documents.at[slot].object, UUID_BYTES);
    buffer_add(key, order, sizeof order);
}

mirror_t *mirror_new(void) {
    mirror_t *self = memory_zeroed(sizeof *self);
    self->by_object = (ordering_t){object_key, self, .keeps_ranks = true};
    return self;
}

void mirror_clear_field(mirror_t *self, uint32_t number) {
    mirror_field_t *field = number < self->fields.count ? self->fields.at[number] : NULL;
    if (!field)
        return;
    dictionary_free(&field->values);
    free(field->uses.at);
    free(field);
    self->fields.at[number] = NULL;
}

void mirror_destroy(mirror_t *self) {
    if (!self)
        return;
    for (uint32_t number = 0; number < self->fields.count; number++)
        mirror_clear_field(self, number);
    for (size_t i = 0; i < self->segments.count; i++)
        free(self->segments.at[i].units.at);
    free(self->documents.at);
    free(self->kinds.at);
    free(self->retired.at);
    free((void *)self->fields.at);
    free(self->texts.at);
    free(self->guards.at);
    free(self->segments.at);
    ordering_free(&self->by_object);
    free(self);
}

const mirror_field_t *mirror_field(const mirror_t *self, uint32_t number) {
    static const mirror_field_t none;
    return number < self->fields.count && self->fields.at[number] ? self->fields.at[number] : &none;
}

static mirror_field_t *field_to_fill(mirror_t *self, uint32_t number) {
    while (self->fields.count <= number)
        *VECTOR_PUSH(self->fields) = NULL;
    if (!self->fields.at[number])
        self->fields.at[number] = memory_zeroed(sizeof(mirror_field_t));
    return self->fields.at[number];
}

void mirror_add_value(mirror_t *self, uint32_t number, uint32_t slot, const char *text,
                      const char *authority) {
    mirror_field_t *field = field_to_fill(self, number);
    uint32_t value = dictionary_add(&field->values, text, strlen(text), authority);
    *VECTOR_PUSH(field->uses) = (use_t){slot, value};
}

size_t mirror_first_use(const mirror_field_t *field, uint32_t slot) {
    size_t low = 0;
    for (size_t high = field->uses.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (field->uses.at[middle].slot < slot)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const mirror_segment_t *mirror_segment(const mirror_t *self, int64_t id) {
    for (size_t i = self->segments.count; i--;)
        if (self->segments.at[i].id == id)
            return &self->segments.at[i];
    return NULL;
}

// Reads the next number of an SQL array, and says what that unit is.
static void take_unit(mirror_t *self, const char **units, uint32_t meaning) {
    char *end;
    int64_t unit = strtoll(*units + strspn(*units, "{,"), &end, 10);
    *units = end;
    mirror_segment_t *segment = (mirror_segment_t *)mirror_segment(self, unit / SEGMENT_UNITS);
    if (!segment) {
        segment = VECTOR_PUSH(self->segments);
        *segment = (mirror_segment_t){.id = unit / SEGMENT_UNITS};
    }
    size_t place = (size_t)unit % SEGMENT_UNITS;
    while (segment->units.count <= place)
        *VECTOR_PUSH(segment->units) = NO_SLOT;
    segment->units.at[place] = meaning;
}

// Adds one record of the facts, whose text it may alter. Returns whether it is a place.
static bool add_fact(mirror_t *self, const catalog_t *catalog, uint32_t slot, char *record) {
    size_t number = strtoul(strsep(&record, END_OF_PART), NULL, 10);
    if (number >= catalog->count || !record)
        return false;
    const catalog_field_t *field = &catalog->fields[number];
    if (field->is_kept && (field->searched_in & 1 << self->kinds.at[slot])) {
        const char *text = strsep(&record, END_OF_PART);
        const char *authority = strsep(&record, END_OF_PART);
        bool is_trusted =
            field->has_authorities && record && strtoll(record, NULL, 10) >= field->least_confidence;
        mirror_add_value(self, (uint32_t)number, slot, text, is_trusted ? authority : NULL);
    }
    return field->is_place;
}

static void add_text(mirror_t *self, uint32_t slot, char *record, const char **units) {
    mirror_text_t text = {slot, (uint32_t)self->guards.count};
    strsep(&record, END_OF_PART);
    for (const char *readers; (readers = strsep(&record, END_OF_PART)); text.guard_count++)
        *VECTOR_PUSH(self->guards) =
            dictionary_add(&field_to_fill(self, FIELD_READERS)->values, readers, strlen(readers), NULL);
    take_unit(self, units, UNIT_IS_TEXT | (uint32_t)self->texts.count);
    *VECTOR_PUSH(self->texts) = text;
}

static char *copy_into(buffer_t *scratch, const char *text) {
    scratch->size = 0;
    buffer_add_text(scratch, text);
    return buffer_text(scratch);
}

static void add_document(mirror_t *self, const catalog_t *catalog, carrel_rows_t *rows, size_t row,
                         buffer_t *scratch) {
    uint32_t slot = (uint32_t)self->documents.count;
    document_t document = {.id = carrel_rows_integer(rows, row, ID)};
    hex_read_uuid(carrel_rows_text(rows, row, OBJECT), document.object);
    *VECTOR_PUSH(self->documents) = document;
    *VECTOR_PUSH(self->kinds) = (uint8_t)((uint64_t)carrel_rows_integer(rows, row, KIND) % DOCUMENT_KINDS);
    bool has_place = false;
    for (char *rest = copy_into(scratch, carrel_rows_text(rows, row, FACTS)); rest && *rest;)
        has_place |= add_fact(self, catalog, slot, strsep(&rest, END_OF_RECORD));
    if (self->kinds.at[slot] == DOCUMENT_ITEM)
        mirror_add_value(self, FIELD_HAS_PLACE, slot, has_place ? "true" : "false", NULL);
    const char *units = carrel_rows_text(rows, row, UNITS);
    take_unit(self, &units, slot);
    for (char *rest = copy_into(scratch, carrel_rows_text(rows, row, TEXTS)); rest && *rest;)
        add_text(self, slot, strsep(&rest, END_OF_RECORD), &units);
}

void mirror_load(mirror_t *self, carrel_request_t *request, const catalog_t *catalog) {
    buffer_t *scratch = buffer_in(request->arena);
    for (size_t count = PAGE_ROWS; count == PAGE_ROWS && request_keep_alive(request);) {
        int64_t last = self->documents.count ? self->documents.at[self->documents.count - 1].id : 0;
        carrel_rows_t *rows =
            carrel_query(request, page_sql, CARREL_VALUES(arena_format(request->arena, "%" PRId64, last)));
        count = carrel_rows_count(rows);
        for (size_t row = 0; row < count; row++)
            add_document(self, catalog, rows, row, scratch);
        rows_discard(rows);
    }
    ordering_extend(&self->by_object, self->documents.count);
}

static int compare_id(const void *id, const void *document) {
    int64_t a = *(const int64_t *)id;
    int64_t b = ((const document_t *)document)->id;
    return (a > b) - (a < b);
}

uint32_t mirror_slot_of_id(const mirror_t *self, int64_t id) {
    const document_t *found = self->documents.count ? bsearch(&id, self->documents.at, self->documents.count,
                                                              sizeof *found, compare_id)
                                                    : NULL;
    return found ? (uint32_t)(found - self->documents.at) : NO_SLOT;
}

void mirror_retire(mirror_t *self, int64_t id) {
    uint32_t slot = mirror_slot_of_id(self, id);
    if (slot != NO_SLOT)
        *VECTOR_PUSH(self->retired) = slot;
}

uint32_t mirror_slot_of_object(const mirror_t *self, const char *uuid) {
    uint8_t bytes[UUID_BYTES];
    size_t end = text_is_uuid(uuid) && hex_read_uuid(uuid, bytes)
                     ? ordering_find_end(&self->by_object, (const char *)bytes, UUID_BYTES)
                     : 0;
    uint32_t slot = end ? self->by_object.numbers[end - 1] : NO_SLOT;
    return end && memcmp(self->documents.at[slot].object, bytes, UUID_BYTES) == 0 ? slot : NO_SLOT;
}

void mirror_write_object(const mirror_t *self, uint32_t slot, char uuid[UUID_TEXT_SIZE]) {
    hex_write_uuid(uuid, self->documents.at[slot].object);
}
