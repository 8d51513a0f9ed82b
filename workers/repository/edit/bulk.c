// Rows that go to PostgreSQL as one array for each column.
#include "repository/edit/bulk.h"

#include "runtime/database.h"
#include "runtime/request.h"
#include "runtime/sql.h"

#include <assert.h>
#include <inttypes.h>

static arena_t *arena_of(bulk_t *self) {
    if (!self->arena)
        self->arena = arena_new();
    return self->arena;
}

void bulk_add(bulk_t *self, size_t count, const char *const *values) {
    assert(count <= BULK_MOST_COLUMNS && (!self->width || self->width == count));
    self->width = count;
    for (size_t i = 0; i < count; i++)
        *ARRAY_PUSH(arena_of(self), self->columns[i]) = values[i];
}

const char *bulk_number(bulk_t *self, int64_t number) {
    return arena_format(arena_of(self), "%" PRId64, number);
}

void bulk_send(bulk_t *self, carrel_request_t *request, const char *sql) {
    const char *arrays[BULK_MOST_COLUMNS];
    for (size_t i = 0; i < self->width; i++)
        arrays[i] = sql_array(self->arena, self->columns[i].at, self->columns[i].count);
    if (self->width)
        carrel_query(request, sql, self->width, arrays);
    if (self->arena)
        arena_destroy(self->arena);
    *self = (bulk_t){0};
}

const char *bulk_ids(carrel_request_t *request, const texts_t *ids) {
    return sql_array(request->arena, ids->at, ids->count);
}

const char *bulk_one_id(carrel_request_t *request, const char *id) {
    return sql_array(request->arena, &id, 1);
}

bool bulk_settle(carrel_request_t *request) {
    database_wait(request->runtime->database);
    return !carrel_failed(request);
}
