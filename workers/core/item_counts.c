// Counts the items in communities and collections, and keeps the counts while the content stays the same.
#include "core/item_counts.h"

#include "common/memory.h"
#include "runtime/database.h"
#include "runtime/query.h"
#include "runtime/request.h"

#include <stdlib.h>

// The same for every caller, as in DSpace, which leaves out private items when it takes the count from its
// index. Joining all items with their collections takes several times as long as counting the rows of
// collection2item, and then correcting for the few odd items: those that do not count, or are in several.
static const char counts_sql[] =
    "with recursive below(top, id) as ("
    "    select uuid, uuid from community"
    "    union select top, child_comm_id from below join community2community on parent_comm_id = below.id"
    "), held(top, collection_id) as ("
    "    select uuid, uuid from collection"
    "    union select top, collection_id from below join community2collection on community_id = below.id"
    "), odd(item_id, counts) as materialized ("
    "    select item_id, bool_and(counts) from ("
    "        select uuid, false from item"
    "        where (in_archive and not withdrawn and (discoverable is not false or not @enabled(webui.strengths.cache, true))) is not true"
    "        union all select item_id, true from collection2item group by 1 having count(*) > 1) listed(item_id, counts)"
    "    group by 1"
    "), odd_rows as materialized ("
    "    select * from odd, lateral (select collection_id from collection2item where item_id = odd.item_id offset 0) shown)"
    "select top, sum(count) from ("
    "    select top, count from held join (select collection_id, count(*) from collection2item group by 1) all_rows using (collection_id)"
    "    union all select top, count(distinct item_id) filter (where counts) - count(*)"
    "    from held join odd_rows using (collection_id) group by top) parts "
    "group by top";

static const char has_version_sql[] =
    "select from pg_proc p join pg_namespace n on n.oid = p.pronamespace "
    "where n.nspname = 'carrel' and p.proname = 'content_version' and has_schema_privilege(n.oid, 'usage')";

typedef struct {
    arena_t *arena;
    const char *version; // of the content that was counted
    bool is_counted;
    map_t by_id; // some empty containers are left out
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

static void count_all(carrel_request_t *request, counts_t *self) {
    carrel_rows_t *rows = carrel_query(request, counts_sql, CARREL_NO_VALUES);
    for (size_t row = 0; row < carrel_rows_count(rows); row++)
        map_put(&self->by_id, self->arena, carrel_rows_text(rows, row, 0),
                arena_copy_text(self->arena, carrel_rows_text(rows, row, 1)));
    self->is_counted = !carrel_failed(request);
}

const char *item_count_of(carrel_request_t *request, const carrel_object_t *container) {
    if (!carrel_settings_boolean(carrel_request_settings(request), "webui.strengths.show", false))
        return "-1";
    arena_t *arena;
    counts_t **kept = (counts_t **)query_derived(request, counts_sql, &arena);
    if (!*kept)
        *kept = lasting_counts(request);
    if (!*kept) {
        *kept = ARENA_NEW(arena, counts_t);
        (*kept)->arena = arena;
    }
    if (!(*kept)->is_counted)
        count_all(request, *kept);
    const char *count = map_get(&(*kept)->by_id, carrel_object_id(container));
    return count ? count : "0";
}
