// Counts the items in communities and collections, and keeps the counts while the content stays the same.
#include "core/item_counts.h"

#include "common/memory.h"
#include "runtime/database.h"
#include "runtime/query.h"
#include "runtime/request.h"

#include <stdlib.h>

// The same for every caller, as in DSpace, which leaves out private items when it takes the count from its
// index.
static const char counts_sql[] =
    "with recursive below(top, id) as ("
    "    select id, id from unnest($1::uuid[]) id"
    "    union select top, child_comm_id from below join community2community on parent_comm_id = below.id"
    "), held(top, collection_id) as ("
    "    table below union select top, collection_id from below join community2collection on community_id = below.id)"
    "select top, count(distinct item.uuid) "
    "from held join collection2item using (collection_id) join item on item.uuid = collection2item.item_id "
    "where in_archive and not withdrawn"
    "  and (discoverable is not false or not @enabled(webui.strengths.cache, true)) "
    "group by top";

static const char has_version_sql[] =
    "select from pg_proc p join pg_namespace n on n.oid = p.pronamespace "
    "where n.nspname = 'carrel' and p.proname = 'content_version' and has_schema_privilege(n.oid, 'usage')";

typedef struct {
    arena_t *arena;
    const char *version; // of the content that was counted
    map_t by_id;
} counts_t;

static void *lasting_create(const carrel_settings_t *settings) {
    (void)settings;
    counts_t *self = memory_zeroed(sizeof *self);
    self->arena = arena_new();
    return self;
}

static void lasting_destroy(void *self) {
    arena_destroy(((counts_t *)self)->arena);
    free(self);
}

// Any commit empties the memo, also that of a login or a page view. An attached site can tell those from
// changes to its content, so there the counts last longer.
static counts_t *lasting_counts(carrel_request_t *request) {
    static const carrel_service_t service = {lasting_create, lasting_destroy};
    if (database_is_writing(request->runtime->database) ||
        !carrel_rows_count(carrel_query(request, has_version_sql, CARREL_NO_VALUES)))
        return NULL;
    const char *version =
        carrel_rows_text(carrel_query(request, "select carrel.content_version()", CARREL_NO_VALUES), 0, 0);
    counts_t *self = version ? carrel_request_service(request, &service) : NULL;
    if (self && !text_equal(self->version, version)) {
        arena_reset(self->arena);
        *self = (counts_t){self->arena, arena_copy_text(self->arena, version)};
    }
    return self;
}

static counts_t *known_counts(carrel_request_t *request) {
    arena_t *arena;
    void **kept = query_derived(request, counts_sql, &arena);
    if (!*kept)
        *kept = lasting_counts(request);
    if (!*kept)
        *(counts_t *)(*kept = ARENA_NEW(arena, counts_t)) = (counts_t){arena};
    return *kept;
}

static bool shows_counts(const carrel_request_t *request) {
    return carrel_settings_boolean(carrel_request_settings(request), "webui.strengths.show", false);
}

void item_counts_load(carrel_request_t *request, const carrel_batch_t *containers) {
    counts_t *self = shows_counts(request) ? known_counts(request) : NULL;
    texts_t missing = {0};
    for (size_t i = 0; self && i < carrel_batch_count(containers); i++) {
        const carrel_object_t *container = carrel_batch_at(containers, i);
        if (carrel_object_access(container) == CARREL_READABLE &&
            !map_get(&self->by_id, carrel_object_id(container)))
            *ARRAY_PUSH(request->arena, missing) = carrel_object_id(container);
    }
    if (!missing.count)
        return;
    carrel_rows_t *rows = carrel_query(request, counts_sql,
                                       CARREL_VALUES(sql_array(request->arena, missing.at, missing.count)));
    size_t count = carrel_rows_count(rows);
    for (size_t i = 0; i < missing.count && !carrel_failed(request); i++)
        map_put(&self->by_id, self->arena, missing.at[i], (void *)"0");
    for (size_t row = 0; row < count; row++)
        map_put(&self->by_id, self->arena, carrel_rows_text(rows, row, 0),
                arena_copy_text(self->arena, carrel_rows_text(rows, row, 1)));
}

const char *item_counts_of(carrel_request_t *request, const carrel_object_t *container) {
    const char *count =
        shows_counts(request) ? map_get(&known_counts(request)->by_id, carrel_object_id(container)) : NULL;
    return count ? count : "-1";
}
