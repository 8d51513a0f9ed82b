// Writes to items: their metadata, their state and their collections.
#include "repository/edit/items.h"
#include "core/edit/edit.h"
#include "repository/caller.h"
#include "repository/edit/bulk.h"
#include "repository/edit/policies.h"
#include "repository/edit/relationships.h"
#include "repository/edit/removal.h"
#include "runtime/request.h"

#define OWNER "@collection_of($1::uuid)"

static const char writes_item[] = "@may(WRITE, item, $1::uuid)";
static const char maps_item[] = "@may(WRITE, item, $1::uuid) or @granted(WRITE, collection, " OWNER ")";
static const char moves_item[] = "@manages(collection, " OWNER ") and @may(REMOVE, collection, " OWNER ")";
static const char deletes_item[] = "@may(DELETE, item, $1::uuid) and @may(REMOVE, item, $1::uuid)";

static const char withdraws_item[] =
    "@delegated(collection, " OWNER ", item.withdraw, item.withdraw) or @granted(REMOVE, collection, " OWNER
    ")";
static const char reinstates_item[] =
    "not exists (select from collection2item filed where filed.item_id = $1::uuid and not"
    " (@delegated(collection, filed.collection_id, item.reinstate, item.reinstate)"
    "  or @granted(ADD, collection, filed.collection_id)))";

// The relationships of item $1 whose other item keeps what it had from them, by copyVirtualMetadata in $2.
static const char copied_sql[] =
    "select r.id, r.right_id = $1::uuid, case when r.right_id = $1::uuid then r.left_id else r.right_id end "
    "from relationship r join relationship_type t on t.id = r.type_id "
    "where (r.left_id = $1::uuid or r.right_id = $1::uuid) and r.left_id <> r.right_id"
    "  and ($2::text[] && array['all', t.id::text]"
    "       or 'configured' = any($2::text[]) and case when r.right_id = $1::uuid then t.copy_to_left else t.copy_to_right end)";

typedef struct {
    bool is_archived, is_withdrawn, is_template;
    const char *owner;
} state_t;

static state_t state_of(carrel_request_t *request, const char *id) {
    carrel_rows_t *rows =
        carrel_query(request,
                     "select i.in_archive, i.withdrawn, i.owning_collection,"
                     "       exists (select from collection where template_item_id = i.uuid) "
                     "from item i where i.uuid = $1",
                     CARREL_VALUES(id));
    return (state_t){.is_archived = carrel_rows_boolean(rows, 0, 0),
                     .is_withdrawn = carrel_rows_boolean(rows, 0, 1),
                     .owner = carrel_rows_text(rows, 0, 2),
                     .is_template = carrel_rows_boolean(rows, 0, 3)};
}

void edit_create_item(carrel_request_t *request) {
    const json_t *body = target_needs_admin(request) ? body_object(request, 422) : NULL;
    if (!body)
        return;
    const char *named = edit_container(request, "owningCollection");
    if (!named)
        carrel_fail(request, 400,
                    "An item needs a collection: give its UUID as the parameter \"owningCollection\"");
    if (!body_boolean(request, body, "inArchive", true))
        carrel_fail(request, 400, "A new item goes into the archive, so \"inArchive\" cannot be false");
    const char *collection = target_refer(request, "collection", named, 400);
    new_item_t item = {.id = identifiers_new_uuid(request->arena),
                       .collections = {&collection, 1},
                       .values = body_metadata(request, body),
                       .is_hidden = !body_boolean(request, body, "discoverable", true)};
    if (carrel_failed(request))
        return;
    items_create(request, &item, 1, caller_of(request)->person);
    items_install(request, &item, 1, caller_of(request)->person);
    target_reply(request, 201, "item", item.id);
}

void edit_put_item(carrel_request_t *request) {
    edit_put(request, "item", writes_item);
}

static void set_withdrawn(carrel_request_t *request, const char *id, bool is_withdrawn) {
    state_t state = state_of(request, id);
    if (state.is_withdrawn == is_withdrawn)
        return;
    if (is_withdrawn && !state.is_archived)
        carrel_fail(request, 422, "Only an item that is in the archive can be withdrawn");
    else if (target_allow(request, is_withdrawn ? withdraws_item : reinstates_item, id))
        items_set_withdrawn(request, id, is_withdrawn, caller_of(request)->person);
}

static bool patch_state(carrel_request_t *request, const char *id, const operation_t *operation) {
    if (operation_is(operation, "replace", "/withdrawn"))
        set_withdrawn(request, id, operation_boolean(request, operation));
    else if (operation_is(operation, "replace", "/discoverable"))
        carrel_query(request, "update item set discoverable = $2 where uuid = $1",
                     CARREL_VALUES(id, operation_boolean(request, operation) ? "t" : "f"));
    else
        return false;
    if (state_of(request, id).is_template)
        carrel_fail(request, 422, "An item template can be neither withdrawn nor discoverable");
    return true;
}

void edit_patch_item(carrel_request_t *request) {
    edit_patch(request, "item", writes_item, patch_state);
}

static void leave_copies(carrel_request_t *request, const char *id) {
    texts_t wanted = {0};
    for (const char *value;
         (value = carrel_request_parameter_at(request, "copyVirtualMetadata", wanted.count));) {
        *ARRAY_PUSH(request->arena, wanted) = value;
        if (!text_equal(value, "all") && !text_equal(value, "configured") &&
            !text_to_integer(value, &(int64_t){0}))
            carrel_fail(request, 400,
                        "copyVirtualMetadata must be all, configured or the id of a relationship type");
    }
    carrel_rows_t *rows = carrel_query(request, copied_sql, CARREL_VALUES(id, bulk_ids(request, &wanted)));
    for (size_t row = 0; row < carrel_rows_count(rows); row++) {
        const char *other = carrel_rows_text(rows, row, 2);
        bool is_left = carrel_rows_boolean(rows, row, 1);
        target_lock(request, "item", other);
        relationship_t relationship = relationships_load(request, carrel_rows_text(rows, row, 0));
        if (relationship.id && target_allow(request, writes_item, other))
            relationships_remove(request, &relationship, (bool[]){is_left, !is_left});
    }
}

void edit_delete_item(carrel_request_t *request) {
    const char *id = target_open(request, "item", deletes_item);
    if (!id)
        return;
    if (!state_of(request, id).owner)
        carrel_fail(request, 422,
                    "The item is a template or part of a submission, so it cannot be deleted here");
    leave_copies(request, id);
    remove_items(request, bulk_one_id(request, id));
}

void edit_move_item(carrel_request_t *request) {
    const char *id = target_open(request, "item", writes_item);
    const char *collection = id ? body_link(request, "collection", 422) : NULL;
    if (!collection)
        return;
    state_t state = state_of(request, id);
    if (!state.is_archived && !state.is_withdrawn)
        carrel_fail(request, 400, "Only an item that is in the archive or withdrawn can be moved");
    if (text_equal(state.owner, collection))
        carrel_fail(request, 400, "That collection owns the item already");
    if (!target_allow(request, moves_item, id) ||
        !target_allow(request, "@may(ADD, collection, $1::uuid)", collection))
        return;
    items_move(request, id, collection);
    const char *inherits = carrel_request_parameter(request, "inheritPolicies");
    bool takes_defaults = false;
    if (inherits && text_to_boolean(inherits, &takes_defaults) && takes_defaults)
        policies_take_defaults(request, bulk_one_id(request, id));
    target_reply_destination(request, "collection", collection);
}

static bool can_map(carrel_request_t *request, const char *id, const char *collection,
                    const char *condition) {
    state_t state = state_of(request, id);
    if (!state.owner)
        return carrel_fail(request, state.is_template ? 405 : 422,
                           "A template or a submission cannot be mapped");
    if (text_equal(state.owner, collection))
        return carrel_fail(request, 422, "That collection owns the item");
    return target_allow(request, condition, collection);
}

void edit_map_item(carrel_request_t *request) {
    const char *id = target_open(request, "item", maps_item);
    texts_t collections = id ? body_links(request, "collection", 422) : (texts_t){0};
    for (size_t i = 0; i < collections.count; i++)
        if (can_map(request, id, collections.at[i],
                    "@may(ADD, collection, $1::uuid) and @may(WRITE, collection, $1::uuid)"))
            items_map(request, id, collections.at[i]);
}

void edit_unmap_item(carrel_request_t *request) {
    const char *id = target_open(request, "item", maps_item);
    const char *collection =
        id ? target_refer(request, "collection", carrel_request_segment(request, "collection"), 422) : NULL;
    if (collection && can_map(request, id, collection, "@may(REMOVE, collection, $1::uuid)"))
        items_unmap(request, id, collection);
}
