// Puts items in the archive, withdraws them, and files them in collections.
#include "repository/edit/items.h"

#include "repository/edit/bulk.h"
#include "repository/edit/policies.h"
#include "repository/edit/provenance.h"
#include "repository/edit/values.h"
#include "runtime/request.h"

#include <strings.h>

static const char create_sql[] =
    "with given as (select * from unnest($1::uuid[], $2::uuid[], $3::boolean[], $4::uuid[]) given(id, owner, hidden, person)),"
    "     objects as (insert into dspaceobject (uuid) select id from given) "
    "insert into item (uuid, owning_collection, discoverable, submitter_id, in_archive, withdrawn, last_modified) "
    "select id, owner, not hidden, person, true, false, clock_timestamp() from given";

static const char map_sql[] =
    "insert into collection2item (item_id, collection_id) "
    "select * from unnest($1::uuid[], $2::uuid[]) on conflict do nothing";

static const char touch_sql[] =
    "update item set last_modified = clock_timestamp() "
    "where uuid = any($1::uuid[] || array(select b.item_id from item2bundle b where b.bundle_id = any($1::uuid[])))";

void items_create(carrel_request_t *request, const new_item_t *items, size_t count, const char *person) {
    bulk_t rows = {0};
    bulk_t filings = {0};
    for (const new_item_t *item = items; item < items + count; item++) {
        bulk_add(&rows,
                 CARREL_VALUES(item->id, item->collections.at[0], item->is_hidden ? "t" : "f", person));
        for (size_t i = 0; i < item->collections.count; i++)
            bulk_add(&filings, CARREL_VALUES(item->id, item->collections.at[i]));
    }
    bulk_send(&rows, request, create_sql);
    bulk_send(&filings, request, map_sql);
}

static void describe_installation(carrel_request_t *request, const provenance_t *provenance, size_t index,
                                  new_item_t *item) {
    metadata_values_t *values = &item->values;
    identifiers_describe(request, item->handle, values);
    if (!item->is_imported || !values_first(values, "dc.date.accessioned"))
        values_add(request, values, "dc.date.accessioned", NULL, provenance->now);
    if (item->is_imported)
        provenance_note_submission(provenance, index, values);
    provenance_note_installation(provenance, index, values);
    for (size_t i = 0; i < values->count; i++)
        if (text_equal(values->at[i].field->name, "dc.date.issued") &&
            strcasecmp(values->at[i].text, "today") == 0)
            values->at[i].text = arena_copy(request->arena, provenance->now, strlen("YYYY-MM-DD"));
}

void items_install(carrel_request_t *request, new_item_t *items, size_t count, const char *person) {
    texts_t ids = {0};
    texts_t handles = {0};
    for (size_t i = 0; i < count; i++) {
        *ARRAY_PUSH(request->arena, ids) = items[i].id;
        *ARRAY_PUSH(request->arena, handles) = items[i].handle;
    }
    const char *all = bulk_ids(request, &ids);
    provenance_t provenance = provenance_load(request, all, person);
    identifiers_register(request, TYPE_ITEM, &ids, &handles);
    revision_t *revisions = ARENA_ARRAY(request->arena, revision_t, count);
    for (size_t i = 0; i < count; i++) {
        items[i].handle = handles.at[i];
        describe_installation(request, &provenance, i, &items[i]);
        revisions[i] = (revision_t){.id = items[i].id, .after = items[i].values};
    }
    policies_take_defaults(request, all);
    values_store(request, revisions, count);
}

void items_set_withdrawn(carrel_request_t *request, const char *id, bool is_withdrawn, const char *person) {
    const char *ids = bulk_one_id(request, id);
    provenance_t provenance = provenance_load(request, ids, person);
    revision_t revision = values_of(request, id);
    provenance_note_withdrawal(&provenance, 0, is_withdrawn, &revision.after);
    values_store(request, &revision, 1);
    carrel_query(
        request,
        "update item set withdrawn = $2, in_archive = not $2, last_modified = clock_timestamp() where uuid = $1",
        CARREL_VALUES(id, is_withdrawn ? "t" : "f"));
    policies_set_withdrawn(request, ids, is_withdrawn);
}

void items_move(carrel_request_t *request, const char *id, const char *collection) {
    carrel_query(request,
                 "delete from collection2item filed using item i "
                 "where i.uuid = $1 and filed.item_id = i.uuid and filed.collection_id = i.owning_collection",
                 CARREL_VALUES(id));
    carrel_query(request, "update item set owning_collection = $2 where uuid = $1",
                 CARREL_VALUES(id, collection));
    items_map(request, id, collection);
}

void items_map(carrel_request_t *request, const char *id, const char *collection) {
    carrel_query(request, map_sql, CARREL_VALUES(bulk_one_id(request, id), bulk_one_id(request, collection)));
    items_touch(request, bulk_one_id(request, id));
}

void items_unmap(carrel_request_t *request, const char *id, const char *collection) {
    carrel_query(request, "delete from collection2item where item_id = $1 and collection_id = $2",
                 CARREL_VALUES(id, collection));
    items_touch(request, bulk_one_id(request, id));
}

void items_lock(carrel_request_t *request, const char *ids) {
    carrel_query(request,
                 "select from dspaceobject where uuid = any($1::uuid[]) order by uuid for no key update",
                 CARREL_VALUES(ids));
}

void items_touch(carrel_request_t *request, const char *ids) {
    carrel_query(request, touch_sql, CARREL_VALUES(ids));
}
