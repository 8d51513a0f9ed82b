// Relationships between items.
#include "core/core.h"
#include "hal/objects.h"
#include "repository/metadata.h"

// The one item may be restricted: its relationships with readable items are theirs too.
static void check_label(carrel_request_t *request) {
    const char *id = carrel_request_parameter(request, "dso");
    const carrel_object_t *item = text_is_blank(id) ? NULL : objects_get(request, "item", id);
    if (item && object_require(request, item, CARREL_DENIED) && object_is_visible(item) &&
        !metadata_of(item)->entity_type)
        carrel_fail(request, 422, "The item %s has no entity type", item->id);
}

static void check_type(carrel_request_t *request) {
    carrel_rows_t *rows = carrel_query(
        request, "select $2 in (leftward_type, rightward_type) from relationship_type where id = $1",
        CARREL_VALUES(carrel_request_parameter(request, "typeId"),
                      carrel_request_parameter(request, "relationshipLabel")));
    if (carrel_rows_count(rows) && !carrel_rows_boolean(rows, 0, 0))
        carrel_fail(request, 422, "The relationshipLabel is neither of that type's labels");
}

static const carrel_parameter_t by_label[] = {
    {"label", CARREL_TEXT, true}, {"dso", CARREL_UUID}, {"relatedEntityType"}, {0}};
static const carrel_parameter_t by_items[] = {
    {"typeId", CARREL_INTEGER, true},
    {"relationshipLabel", CARREL_TEXT, true},
    {"focusItem", CARREL_UUID, true},
    {"relatedItem", CARREL_UUID, true, .repeated = true},
    {0},
};

static const carrel_search_t searches[] = {
    {"byLabel", "Those with a label, of one item or of all", by_label, .check = check_label, .ordered = true,
     .sql =
         "select r.id, row(t.id, 0) as position from relationship r join relationship_type t on t.id = r.type_id "
         "where $2::uuid is null and $1 in (t.leftward_type, t.rightward_type) "
         "union all "
         "select r.id, row(t.id, case when t.leftward_type = $1 then r.left_place else r.right_place end) "
         "from relationship r join relationship_type t on t.id = r.type_id"
         "     join entity_type other on other.id = case when t.leftward_type = $1 then t.right_type else t.left_type end "
         "where (r.left_id = $2::uuid and t.leftward_type = $1 and r.latest_version_status <> 1"
         "       or r.right_id = $2::uuid and t.leftward_type <> $1 and t.rightward_type = $1 and r.latest_version_status <> 2)"
         "  and coalesce(other.label = $3, true)"},
    {"byItemsAndType", "Those of a type between one item and any of several", by_items, .check = check_type,
     .sql =
         "select r.id from relationship r join relationship_type t on t.id = r.type_id where t.id = $1::int"
         "  and (t.leftward_type = $2 and r.left_id = $3::uuid and r.right_id = any($4::uuid[])"
         "       or t.leftward_type <> $2 and r.right_id = $3::uuid and r.left_id = any($4::uuid[]))"},
    {0},
};

static const carrel_link_t links[] = {
    {.rel = "relationshipType", .to = "relationshiptype", .column = "type_id"},
    {.rel = "leftItem", .to = "item", .column = "left_id", .direct = true, .embed = CARREL_EMBED_NEVER},
    {.rel = "rightItem", .to = "item", .column = "right_id", .direct = true, .embed = CARREL_EMBED_NEVER},
    {0},
};

const carrel_resource_t relationship_resource = {
    .name = "relationship",
    .path = "core/relationships",
    .summary = "A tie between two items, such as a publication and its author",
    .id = CARREL_INTEGER,
    .sql =
        "select id, left_place as \"leftPlace\", right_place as \"rightPlace\", leftward_value as \"leftwardValue\","
        "       rightward_value as \"rightwardValue\", type_id, left_id, right_id from relationship",
    .readable =
        "exists (select from relationship tie, unnest(array[tie.left_id, tie.right_id]) side"
        "        where tie.id = target.id and @may(READ, item, side) offset 0)",
    .properties = (const carrel_property_t[]){{"id", CARREL_INTEGER},
                                              {"leftPlace", CARREL_INTEGER},
                                              {"rightPlace", CARREL_INTEGER},
                                              {"leftwardValue"},
                                              {"rightwardValue"},
                                              {0}},
    .links = links,
    .list = &(const carrel_search_t){.sql = "select id from relationship"},
    .searches = searches,
};
