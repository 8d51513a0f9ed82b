// The projections that tell how items and relationships stand to given items.
#include "core/core.h"

#include "common/text.h"
#include "runtime/request.h"
#include "runtime/sql.h"

#include <jansson.h>
#include <strings.h>

// $2 and $3 are the given items and their labels. The relationships are those of the item's own link.
static const char related_sql[] =
    "select side.own, given.item from unnest($2::uuid[], $3::text[]) with ordinality given(item, label, place),"
    "     relationship r join relationship_type t on t.id = r.type_id,"
    "     lateral (values (r.left_id, r.right_id, 1), (r.right_id, r.left_id, 2)) side(own, other, only_own) "
    "where (r.left_id = any($1::uuid[]) and r.right_id = any($2::uuid[]) or r.right_id = any($1::uuid[]) and r.left_id = any($2::uuid[]))"
    "  and side.own = any($1::uuid[]) and side.other = given.item and r.latest_version_status <> side.only_own"
    "  and coalesce(given.label in (t.leftward_type, t.rightward_type), true) and @may(READ, item, side.own) "
    "group by 1, 2 order by 1, min(given.place)";

typedef struct {
    carrel_rows_t *rows;
    map_t by_item; // of texts_t
} related_t;

static void *load_related(carrel_request_t *request, const carrel_batch_t *batch) {
    arena_t *arena = request->arena;
    texts_t items = {0};
    texts_t labels = {0};
    for (const char *value;
         (value = carrel_request_parameter_at(request, "checkRelatedItem", items.count));) {
        const char *equals = strchr(value, '=');
        const char *item = equals ? equals + 1 : value;
        if (!text_is_uuid(item))
            carrel_fail(request, 400,
                        "The parameter \"checkRelatedItem\" must be a UUID, or <relationship type>=<UUID>");
        *ARRAY_PUSH(arena, items) = text_is_uuid(item) ? item : NULL;
        *ARRAY_PUSH(arena, labels) = equals ? arena_copy(arena, value, (size_t)(equals - value)) : NULL;
    }
    related_t *related = ARENA_NEW(arena, related_t);
    related->rows =
        carrel_query(request, related_sql,
                     CARREL_VALUES(carrel_batch_ids(batch), sql_array(arena, items.at, items.count),
                                   sql_array(arena, labels.at, labels.count)));
    return related;
}

static void add_related(carrel_request_t *request, const carrel_object_t *item, void *loaded, json_t *json) {
    related_t *related = loaded;
    for (size_t row = 0, count = related->by_item.count ? 0 : carrel_rows_count(related->rows); row < count;
         row++) {
        const char *own = carrel_rows_text(related->rows, row, 0);
        texts_t **others = (texts_t **)map_place(&related->by_item, request->arena, own, strlen(own));
        *others = *others ? *others : ARENA_NEW(request->arena, texts_t);
        *ARRAY_PUSH(request->arena, **others) = carrel_rows_text(related->rows, row, 1);
    }
    const texts_t *others = map_get(&related->by_item, carrel_object_id(item));
    json_t *list = json_array();
    for (size_t i = 0; others && i < others->count; i++)
        json_array_append_new(list, json_string(others->at[i]));
    json_object_set_new(json, "relatedItems", list);
}

const carrel_projection_t related_item_projection = {
    .interface_version = CARREL_INTERFACE_VERSION,
    .name = "CheckRelatedItem",
    .summary =
        "Adds relatedItems to items: those in checkRelatedItem=[<type>=]<uuid> that each is related to",
    .resources = (const char *const[]){"item", NULL},
    .parameters = (const carrel_parameter_t[]){{"checkRelatedItem", CARREL_TEXT, .repeated = true}, {0}},
    .load = load_related,
    .properties = add_related,
};

static void add_sides(carrel_request_t *request, const carrel_object_t *relationship, void *loaded,
                      json_t *json) {
    (void)loaded;
    const char *item = carrel_request_parameter(request, "checkSideItemInRelationship");
    json_object_set_new(json, "relatedItemLeft",
                        json_boolean(strcasecmp(item, carrel_object_column(relationship, "left_id")) == 0));
    json_object_set_new(json, "relatedItemRight",
                        json_boolean(strcasecmp(item, carrel_object_column(relationship, "right_id")) == 0));
}

const carrel_projection_t side_projection = {
    .interface_version = CARREL_INTERFACE_VERSION,
    .name = "CheckSideItemInRelationship",
    .summary = "Adds relatedItemLeft and relatedItemRight to relationships: the side of the given item",
    .resources = (const char *const[]){"relationship", NULL},
    .parameters =
        (const carrel_parameter_t[]){{"checkSideItemInRelationship", CARREL_UUID, .required = true}, {0}},
    .properties = add_sides,
};
