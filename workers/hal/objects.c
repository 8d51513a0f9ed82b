// The objects of one request.
#include "hal/objects.h"

#include "runtime/query.h"
#include "runtime/request.h"
#include "runtime/sql.h"

#include <inttypes.h>

typedef struct {
    map_t known;
    carrel_batch_t *wanted;
} shelf_t;

static const char shelves_key;

// One for each kind.
static shelf_t *shelves_of(carrel_request_t *request) {
    void **slot = request_slot(request, &shelves_key);
    if (!*slot)
        *slot = ARENA_ARRAY(request->arena, shelf_t, registry_of(request->runtime)->kinds.count);
    return *slot;
}

void objects_forget(carrel_request_t *request) {
    *request_slot(request, &shelves_key) = NULL;
}

const char *id_canonical(arena_t *arena, carrel_kind_t kind, const char *id) {
    int64_t number = 0;
    if (kind == CARREL_UUID)
        return text_is_uuid(id) ? text_lower(arena, id) : NULL;
    if (kind == CARREL_INTEGER)
        return text_to_integer(id, &number) ? arena_format(arena, "%" PRId64, number) : NULL;
    return arena_copy_text(arena, id);
}

static const char *url_of(arena_t *arena, const kind_t *kind, const char *id) {
    if (!kind->url)
        return NULL;
    if (kind->declared->id == CARREL_TEXT) {
        buffer_t *segment = buffer_in(arena);
        url_add_segment(segment, id);
        id = buffer_text(segment);
    }
    char *url = arena_alloc(arena, strlen(kind->url) + strlen(id) + 2);
    stpcpy(stpcpy(stpcpy(url, kind->url), "/"), id);
    return url;
}

carrel_object_t *objects_want(carrel_request_t *request, const kind_t *kind, const char *id) {
    arena_t *arena = request->arena;
    shelf_t *shelf = &shelves_of(request)[kind->index];
    carrel_object_t *object = id ? map_get(&shelf->known, id) : NULL;
    const char *canonical = object ? NULL : id_canonical(arena, kind->declared->id, id);
    if (object || (canonical && (object = map_get(&shelf->known, canonical))))
        return object;
    object = ARENA_NEW(arena, carrel_object_t);
    *object =
        (carrel_object_t){.kind = kind, .id = canonical ? canonical : arena_copy_text(arena, id ? id : "")};
    if (canonical) {
        object->has_id = true;
        object->url = url_of(arena, kind, canonical);
        map_put(&shelf->known, arena, canonical, object);
        shelf->wanted = shelf->wanted ? shelf->wanted : batch_new(arena, kind);
        batch_add(shelf->wanted, object);
    }
    return object;
}

static void ask(carrel_request_t *request, carrel_batch_t *batch) {
    const kind_t *kind = batch->kind;
    if (kind->load_sql)
        batch->rows = query_send(request, kind->declared->shared, kind->load_sql,
                                 CARREL_VALUES(carrel_batch_ids(batch)));
    if (kind->declared->load)
        kind->declared->load(request, batch);
}

static void take(carrel_request_t *request, carrel_batch_t *batch) {
    size_t count = batch->rows ? carrel_rows_count(batch->rows) : 0;
    int id_column = count ? rows_column(batch->rows, "id") : -1;
    for (size_t row = 0; row < count; row++) {
        carrel_object_t *object = carrel_batch_find(batch, carrel_rows_text(batch->rows, row, id_column));
        if (object) {
            object->access = (carrel_access_t)carrel_rows_integer(batch->rows, row, 0);
            object->rows = batch->rows;
            object->row = row;
        }
        if (object && object->access == CARREL_DENIED && batch->kind->access_sql)
            batch_add(batch->doubtful =
                          batch->doubtful ? batch->doubtful : batch_new(batch->arena, batch->kind),
                      object);
    }
    if (batch->doubtful)
        batch->doubtful->rows =
            carrel_query(request, batch->kind->access_sql, CARREL_VALUES(carrel_batch_ids(batch->doubtful)));
}

static void finish(carrel_request_t *request, carrel_batch_t *batch) {
    for (size_t row = 0; batch->doubtful && row < carrel_rows_count(batch->doubtful->rows); row++)
        batch->doubtful->objects.at[row]->access =
            (carrel_access_t)carrel_rows_integer(batch->doubtful->rows, row, 0);
    if (batch->kind->declared->finish)
        batch->kind->declared->finish(request, batch);
}

void objects_load(carrel_request_t *request) {
    objects_load_but(request, NULL);
}

void objects_load_but(carrel_request_t *request, const bool *left) {
    shelf_t *shelves = shelves_of(request);
    ARRAY_OF(carrel_batch_t *) batches = {0};
    for (size_t i = 0, count = registry_of(request->runtime)->kinds.count; i < count; i++) {
        if (!shelves[i].wanted || (left && left[i]))
            continue;
        *ARRAY_PUSH(request->arena, batches) = shelves[i].wanted;
        shelves[i].wanted = NULL;
    }
    // For the outermost request, since its other calls will use these objects too.
    for (size_t i = 0; i < batches.count; i++)
        ask(request->outermost, batches.at[i]);
    for (size_t i = 0; i < batches.count; i++)
        take(request->outermost, batches.at[i]);
    for (size_t i = 0; i < batches.count; i++)
        finish(request->outermost, batches.at[i]);
}

carrel_object_t *objects_get(carrel_request_t *request, const char *resource, const char *id) {
    carrel_object_t *object =
        objects_want(request, registry_kind(registry_of(request->runtime), resource), id);
    objects_load(request);
    return object;
}

bool object_require(carrel_request_t *request, const carrel_object_t *self, carrel_access_t least) {
    if (self->access == CARREL_ABSENT)
        return carrel_fail(request, 404, "There is no %s with the id %.100s", self->kind->type, self->id);
    return self->access >= least ? !carrel_failed(request) : carrel_deny(request);
}

const char *carrel_object_id(const carrel_object_t *self) {
    return self->id;
}

const char *carrel_object_kind(const carrel_object_t *self) {
    return self->kind->declared->name;
}

const char *carrel_object_url(const carrel_object_t *self) {
    return self->url;
}

carrel_access_t carrel_object_access(const carrel_object_t *self) {
    return self->access;
}

void carrel_object_set_access(carrel_object_t *self, carrel_access_t access) {
    self->access = access;
}

const char *carrel_object_column(const carrel_object_t *self, const char *name) {
    return self->rows ? carrel_rows_text(self->rows, self->row, rows_column(self->rows, name)) : NULL;
}

void *carrel_object_data(const carrel_object_t *self) {
    return self->data;
}

void carrel_object_set_data(carrel_object_t *self, void *data) {
    self->data = data;
}

carrel_batch_t *batch_new(arena_t *arena, const kind_t *kind) {
    carrel_batch_t *self = ARENA_NEW(arena, carrel_batch_t);
    *self = (carrel_batch_t){.arena = arena, .kind = kind};
    return self;
}

void batch_add(carrel_batch_t *self, carrel_object_t *object) {
    void **place = map_place(&self->by_id, self->arena, object->id, strlen(object->id));
    if (!*place)
        *ARRAY_PUSH(self->arena, self->objects) = *place = object;
    self->ids = NULL;
}

size_t carrel_batch_count(const carrel_batch_t *self) {
    return self->objects.count;
}

carrel_object_t *carrel_batch_at(const carrel_batch_t *self, size_t index) {
    return index < self->objects.count ? self->objects.at[index] : NULL;
}

carrel_object_t *carrel_batch_find(const carrel_batch_t *self, const char *id) {
    return id ? map_get(&self->by_id, id) : NULL;
}

const char *carrel_batch_ids(const carrel_batch_t *self) {
    if (!self->ids) {
        const char **ids = ARENA_ARRAY(self->arena, const char *, self->objects.count);
        for (size_t i = 0; i < self->objects.count; i++)
            ids[i] = self->objects.at[i]->id;
        ((carrel_batch_t *)self)->ids = sql_array(self->arena, ids, self->objects.count);
    }
    return self->ids;
}

void *carrel_batch_data(const carrel_batch_t *self) {
    return self->data;
}

void carrel_batch_set_data(carrel_batch_t *self, void *data) {
    self->data = data;
}
