// What communities and collections have in common, above all their counts of items.
#include "core/container.h"

#include "common/text.h"
#include "repository/metadata.h"
#include "runtime/query.h"
#include "runtime/request.h"
#include "runtime/sql.h"

const carrel_property_t container_properties[] = {
    {"id", CARREL_UUID},
    {"uuid", CARREL_UUID},
    {"handle"},
    {"name"},
    {"metadata", CARREL_OBJECT},
    {"archivedItemsCount", CARREL_INTEGER},
    {0},
};

const carrel_parameter_t container_query[] = {{"query"}, {0}};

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

// Counting is the costly part of a container, so each count is kept while the database is unchanged.
static map_t *counts_of(carrel_request_t *request, arena_t **arena) {
    void **kept = query_derived(request, counts_sql, arena);
    if (!*kept)
        *kept = ARENA_NEW(*arena, map_t);
    return *kept;
}

static bool shows_counts(const carrel_request_t *request) {
    return carrel_settings_boolean(carrel_request_settings(request), "webui.strengths.show", false);
}

void container_finish(carrel_request_t *request, carrel_batch_t *batch) {
    metadata_finish(request, batch);
    arena_t *arena;
    map_t *counts = counts_of(request, &arena);
    texts_t missing = {0};
    for (size_t i = 0; shows_counts(request) && i < carrel_batch_count(batch); i++) {
        const carrel_object_t *container = carrel_batch_at(batch, i);
        if (carrel_object_access(container) == CARREL_READABLE &&
            !map_get(counts, carrel_object_id(container)))
            *ARRAY_PUSH(request->arena, missing) = carrel_object_id(container);
    }
    if (!missing.count)
        return;
    carrel_rows_t *rows = carrel_query(request, counts_sql,
                                       CARREL_VALUES(sql_array(request->arena, missing.at, missing.count)));
    size_t count = carrel_rows_count(rows);
    for (size_t i = 0; i < missing.count && !carrel_failed(request); i++)
        map_put(counts, arena, missing.at[i], (void *)"0");
    for (size_t row = 0; row < count; row++)
        map_put(counts, arena, carrel_rows_text(rows, row, 0),
                arena_copy_text(arena, carrel_rows_text(rows, row, 1)));
}

void container_write(carrel_request_t *request, const carrel_object_t *container, carrel_json_t *json) {
    const char *name = metadata_of(container)->name;
    carrel_json_text(json, "name", name ? name : "");
    metadata_write(container, json);
    arena_t *arena;
    const char *count = map_get(counts_of(request, &arena), carrel_object_id(container));
    json_raw(json, "archivedItemsCount", count ? count : "-1");
}

bool container_manages_admins(carrel_request_t *request, const carrel_object_t *container) {
    (void)request;
    return text_equal(carrel_object_column(container, "_manages_admins"), "t");
}
