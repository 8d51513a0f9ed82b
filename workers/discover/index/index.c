// Keeps a worker's mirror, and all that is derived from it, in step with the stored index.
#include "discover/index/index.h"

#include "discover/index/readers.h"
#include "runtime/request.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdlib.h>

enum { KEPT_BYTES = 1024 * 1024, KEPT_BYTES_A_SLOT = 32, BYTES_OF_A_PLACE = 64, TOLERATED_RETIRED = 2000 };

static const char revisions_sql[] =
    "select stamp, retired from carrel.revision where number >= $1::bigint order by number";

typedef struct {
    const void *owner;
    column_t *column;
} held_column_t;

typedef struct holdings {
    mirror_t *mirror;
    char *instance, *signature, *stamp;
    int64_t revision, day;
    bool is_loaded; // it has all rows of its revision
    VECTOR_OF(held_column_t) columns;
    VECTOR_OF(sorting_t *) sortings;
    numbers32_t counters;

    char *identity; // of the state that the rest is for
    arena_t *kept;
    map_t places;
    size_t kept_bytes;
    bits_t current;
} holdings_t;

static void replace_text(char **text, const char *replacement) {
    free(*text);
    *text = replacement ? memory_copy_text(replacement) : NULL;
}

static void forget_kept(holdings_t *self) {
    arena_reset(self->kept);
    self->places = (map_t){0};
    self->kept_bytes = 0;
    replace_text(&self->identity, NULL);
}

static void forget_columns(holdings_t *self) {
    forget_kept(self);
    while (self->columns.count)
        column_destroy(self->columns.at[--self->columns.count].column);
}

static void forget_all(holdings_t *self) {
    forget_columns(self);
    while (self->sortings.count)
        sorting_destroy(self->sortings.at[--self->sortings.count]);
    mirror_destroy(self->mirror);
    self->mirror = NULL;
    replace_text(&self->instance, NULL);
    replace_text(&self->signature, NULL);
    replace_text(&self->stamp, NULL);
}

static void *create(const carrel_settings_t *settings) {
    (void)settings;
    holdings_t *self = memory_zeroed(sizeof *self);
    self->kept = arena_new();
    return self;
}

static void destroy(void *holdings) {
    holdings_t *self = holdings;
    forget_all(self);
    arena_destroy(self->kept);
    free(self->columns.at);
    free((void *)self->sortings.at);
    free(self->counters.at);
    free(self);
}

// False if the stored revisions do not lead from the mirror's to the snapshot's.
static bool retire_since(holdings_t *self, carrel_request_t *request) {
    carrel_rows_t *rows = carrel_query(
        request, revisions_sql, CARREL_VALUES(arena_format(request->arena, "%" PRId64, self->revision)));
    if (!text_equal(carrel_rows_text(rows, 0, 0), self->stamp))
        return carrel_failed(request);
    for (size_t row = 1; row < carrel_rows_count(rows); row++) {
        const char *ids = carrel_rows_text(rows, row, 1) + 1;
        for (char *end; *ids >= '0' && *ids <= '9'; ids = end + 1)
            mirror_retire(self->mirror, strtoll(ids, &end, 10));
    }
    return self->mirror->retired.count <= self->mirror->documents.count / 2 + TOLERATED_RETIRED;
}

static void catch_up(holdings_t *self, const index_t *index) {
    const state_t *state = index->state;
    bool is_same_index =
        text_equal(self->instance, state->instance) && text_equal(self->signature, index->catalog->signature);
    // A mirror that is ahead of a lagging replica stays: what it allows is the later word.
    if (is_same_index && (text_equal(self->stamp, state->stamp) ||
                          (self->is_loaded && state->is_replica && state->revision < self->revision)))
        return;
    bool starts_afresh = !is_same_index || !retire_since(self, index->request);
    if (carrel_failed(index->request))
        return;
    forget_kept(self);
    if (starts_afresh) {
        forget_all(self);
        self->mirror = mirror_new();
    }
    // The rows follow in derive(). If that fails part of the way, the next request goes on from there.
    replace_text(&self->instance, state->instance);
    replace_text(&self->signature, index->catalog->signature);
    replace_text(&self->stamp, state->stamp);
    self->revision = state->revision;
    self->is_loaded = false;
}

static void find_current(holdings_t *self, index_t *index) {
    const mirror_t *mirror = self->mirror;
    bits_t current = bits_new(index->request->arena, index->slots);
    memset(current.words, 0xff, index->slots / 64 * sizeof(uint64_t));
    for (size_t slot = index->slots / 64 * 64; slot < index->slots; slot++)
        bits_add(current, (uint32_t)slot);
    for (size_t i = 0; i < mirror->retired.count; i++)
        bits_drop(current, mirror->retired.at[i]);
    carrel_rows_t *restricted =
        index->state->has_restrictions ? state_restricted_documents(index->request) : NULL;
    for (size_t row = 0; restricted && row < carrel_rows_count(restricted); row++) {
        uint32_t slot = mirror_slot_of_id(mirror, carrel_rows_integer(restricted, row, 0));
        if (slot != NO_SLOT)
            bits_drop(current, slot);
    }
    self->current = index_keep_bits(index, current);
}

static void derive(holdings_t *self, index_t *index) {
    size_t before = self->mirror->documents.count;
    forget_kept(self);
    if (self->day != index->state->day) {
        forget_columns(self);
        mirror_clear_field(self->mirror, FIELD_ACCESS_STATUS);
        self->day = index->state->day;
    }
    if (!self->is_loaded)
        mirror_load(self->mirror, index->request, index->catalog);
    self->is_loaded |= !carrel_failed(index->request);
    readers_derive_status(self->mirror, index->state, carrel_request_settings(index->request));
    index->slots = self->mirror->documents.count;
    find_current(self, index);
    if (!before)
        malloc_trim(0);
    if (!carrel_failed(index->request))
        replace_text(&self->identity, index->state->identity);
}

index_t *index_open(carrel_request_t *request) {
    static const carrel_service_t service = {create, destroy};
    index_t *self = ARENA_NEW(request->arena, index_t);
    // A call by another request must not disturb what that one holds.
    void **opened = request_slot(request->outermost, &service);
    if (*opened) {
        *self = *(index_t *)*opened;
        self->request = request;
        return self;
    }
    *self = (index_t){.request = request,
                      .discovery = discovery_of(request),
                      .holdings = carrel_request_service(request, &service)};
    holdings_t *holdings = self->holdings;
    if (carrel_failed(request) || !(self->state = state_of(request)))
        return NULL;
    self->catalog = catalog_of(request);
    if (!carrel_failed(request))
        catch_up(holdings, self);
    if (carrel_failed(request))
        return NULL;
    self->mirror = holdings->mirror;
    self->slots = self->mirror->documents.count;
    if (!text_equal(holdings->identity, self->state->identity) ||
        holdings->kept_bytes > KEPT_BYTES + KEPT_BYTES_A_SLOT * self->slots)
        derive(holdings, self);
    self->current = holdings->current;
    if (carrel_failed(request))
        return NULL;
    *request_slot(request->outermost, &service) = self;
    return self;
}

const column_t *index_column(index_t *self, const void *owner, const texts_t *fields, column_shape_t shape) {
    holdings_t *holdings = self->holdings;
    column_t *column = NULL;
    for (size_t i = 0; i < holdings->columns.count && !column; i++)
        if (holdings->columns.at[i].owner == owner && holdings->columns.at[i].column->shape == shape)
            column = holdings->columns.at[i].column;
    if (!column) {
        column = column_new(shape, shape == COLUMN_BRANCH ? owner : NULL);
        *VECTOR_PUSH(holdings->columns) = (held_column_t){owner, column};
    }
    if (column->starts.count <= self->slots) {
        field_numbers_t numbers = catalog_find(self->catalog, self->request->arena, fields);
        column_extend(column, self->mirror, &numbers);
        request_keep_alive(self->request);
    }
    return column;
}

const sorting_t *index_sorting(index_t *self, const char *field, key_form_t form) {
    holdings_t *holdings = self->holdings;
    field_numbers_t numbers =
        catalog_find(self->catalog, self->request->arena, &(texts_t){&field, field != NULL});
    uint32_t number = numbers.count ? numbers.at[0] : UINT32_MAX;
    sorting_t *sorting = NULL;
    for (size_t i = 0; i < holdings->sortings.count && !sorting; i++)
        if (holdings->sortings.at[i]->field == number && holdings->sortings.at[i]->form == form)
            sorting = holdings->sortings.at[i];
    if (!sorting)
        sorting = *VECTOR_PUSH(holdings->sortings) = sorting_new(self->mirror, number, form);
    if (sorting->order.count < self->slots) {
        sorting_extend(sorting);
        request_keep_alive(self->request);
    }
    return sorting;
}

void *index_keep(index_t *self, size_t size) {
    self->holdings->kept_bytes += size;
    return arena_alloc(self->holdings->kept, size);
}

bits_t index_keep_bits(index_t *self, bits_t bits) {
    size_t size = bits.count * sizeof(uint64_t);
    return (bits_t){memcpy(index_keep(self, size), bits.words, size), bits.count};
}

void **index_place(index_t *self, const void *key, size_t size) {
    holdings_t *holdings = self->holdings;
    void ***place = (void ***)map_place(&holdings->places, holdings->kept, key, size);
    if (!*place) {
        holdings->kept_bytes += size + BYTES_OF_A_PLACE;
        *place = (void **)index_keep(self, sizeof(void *));
    }
    return *place;
}

uint32_t *index_counters(index_t *self, size_t count) {
    numbers32_t *counters = &self->holdings->counters;
    while (counters->count <= count)
        *VECTOR_PUSH(*counters) = 0;
    return counters->at;
}
