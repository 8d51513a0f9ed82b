// Items as the site has them, and objects by what people call them.
#include "cli/transfer/stored.h"

#include "common/memory.h"
#include "common/progress.h"
#include "repository/edit/bulk.h"
#include "runtime/request.h"

static const char items_sql[] =
    "select i.owning_collection is not null, i.withdrawn, @handle(i.uuid), filed.ids, filed.names "
    "from unnest($1::uuid[]) with ordinality given(id, n) left join item i on i.uuid = given.id,"
    "     lateral (select string_agg(id::text, ' ' order by is_mapped, id) as ids,"
    "                     string_agg(coalesce(@handle(held.id), id::text), ' ' order by is_mapped, id) as names"
    "              from (select i.owning_collection as id, false as is_mapped"
    "                    union select collection_id, collection_id <> i.owning_collection"
    "                          from collection2item where item_id = i.uuid) held) filed "
    "order by n";

static const char by_identifier[] =
    "select o.uuid, @value(o.uuid, dc.title), @handle(o.uuid) from %s o "
    "where o.uuid = coalesce($1::uuid, (select resource_id from handle where handle = $2))";

static const char by_title[] =
    "select o.uuid, @value(o.uuid, dc.title), @handle(o.uuid) from %s o "
    "where lower(normalize(@value(o.uuid, dc.title))) = lower(normalize($1)) order by o.uuid";

stored_item_t *stored_load(carrel_request_t *request, const texts_t *ids) {
    arena_t *arena = request->arena;
    carrel_rows_t *rows = carrel_query(request, items_sql, CARREL_VALUES(bulk_ids(request, ids)));
    revision_t *revisions = ARENA_ARRAY(arena, revision_t, ids->count);
    for (size_t i = 0; i < ids->count; i++)
        revisions[i].id = ids->at[i];
    values_load(request, revisions, ids->count);
    stored_item_t *items = ARENA_ARRAY(arena, stored_item_t, ids->count);
    for (size_t i = 0; i < ids->count; i++)
        if (carrel_rows_boolean(rows, i, 0))
            items[i] =
                (stored_item_t){.exists = true,
                                .is_withdrawn = carrel_rows_boolean(rows, i, 1),
                                .handle = carrel_rows_text(rows, i, 2),
                                .collections = text_split(arena, carrel_rows_text(rows, i, 3), " "),
                                .collection_names = text_split(arena, carrel_rows_text(rows, i, 4), " "),
                                .metadata = revisions[i]};
    return items;
}

const char *stored_handle(const char *name) {
    static const char *const marks[] = {"/handle/", "hdl.handle.net/", "hdl:"};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (strstr(name, marks[i]))
            return strstr(name, marks[i]) + strlen(marks[i]);
    return name;
}

bool stored_is_identifier(const char *name) {
    const char *handle = stored_handle(name);
    size_t prefix = strspn(handle, "0123456789.");
    return text_is_uuid(name) || (prefix && handle[prefix] == '/' && !strchr(handle, ' '));
}

carrel_rows_t *stored_find(carrel_request_t *request, const char *table, const char *name) {
    carrel_rows_t *rows = carrel_query(request, arena_format(request->arena, by_identifier, table),
                                       CARREL_VALUES(text_is_uuid(name) ? name : NULL, stored_handle(name)));
    if (carrel_rows_count(rows) || text_equal(table, "item"))
        return rows;
    return carrel_query(request, arena_format(request->arena, by_title, table), CARREL_VALUES(name));
}

void stored_each(carrel_request_t *request, const texts_t *ids, const char *label,
                 void (*write)(void *context, const stored_item_t *item), void *context) {
    progress_t progress = progress_start(label, (int64_t)ids->count);
    for (size_t first = 0; first < ids->count && !carrel_failed(request); first += TRANSFER_BATCH) {
        texts_t batch = {ids->at + first,
                         ids->count - first < TRANSFER_BATCH ? ids->count - first : TRANSFER_BATCH};
        const stored_item_t *items = stored_load(request, &batch);
        for (size_t i = 0; i < batch.count && !carrel_failed(request); i++) {
            write(context, &items[i]);
            progress_advance(&progress, 1);
        }
    }
    progress_end(&progress);
}
