// Writes to relationships, which anyone may make who may change one of the two items.
#include "repository/edit/relationships.h"
#include "core/edit/edit.h"
#include "repository/edit/bulk.h"
#include "repository/edit/items.h"

static const char writes_item[] = "@may(WRITE, item, $1::uuid)";

// The virtual metadata of a relationship shows each item's values on the other, so both must be readable.
static const char relates_items[] =
    "(select bool_or(@may(WRITE, item, side)) and bool_and(@may(READ, item, side) or @may(WRITE, item, side))"
    " from unnest($1::uuid[]) side)";

static const char writes_relationship[] =
    "exists (select from relationship tie, unnest(array[tie.left_id, tie.right_id]) side"
    "        where tie.id = $1::int and @may(WRITE, item, side))";

static bool may_relate(carrel_request_t *request, const char *left, const char *right) {
    return target_allow(request, relates_items,
                        bulk_ids(request, &(texts_t){(const char *[]){left, right}, SIDES}));
}

void edit_create_relationship(carrel_request_t *request) {
    if (!target_needs_login(request))
        return;
    const char *type =
        target_refer(request, "relationshiptype", carrel_request_parameter(request, "relationshipType"), 400);
    texts_t items = body_links(request, "item", 422);
    if (items.count != SIDES) {
        carrel_fail(request, 422,
                    "The body must have the URLs of two items: the left one, then the right one");
        return;
    }
    if (!may_relate(request, items.at[SIDE_LEFT], items.at[SIDE_RIGHT]))
        return;
    items_lock(request, bulk_ids(request, &items));
    const char *names[SIDES] = {carrel_request_parameter(request, "leftwardValue"),
                                carrel_request_parameter(request, "rightwardValue")};
    target_reply(request, 201, "relationship", relationships_create(request, type, items.at, names));
}

static relationship_t open_relationship(carrel_request_t *request) {
    const char *id = target_open(request, "relationship", writes_relationship);
    return id ? relationships_load(request, id) : (relationship_t){0};
}

void edit_put_relationship(carrel_request_t *request) {
    relationship_t self = open_relationship(request);
    const json_t *body = self.id ? body_object(request, 422) : NULL;
    if (!body)
        return;
    carrel_query(request, "update relationship set leftward_value = $2, rightward_value = $3 where id = $1",
                 CARREL_VALUES(self.id, body_text(request, body, "leftwardValue"),
                               body_text(request, body, "rightwardValue")));
    for (int side = 0; side < SIDES; side++) {
        int64_t place =
            body_integer(request, body, side == SIDE_LEFT ? "leftPlace" : "rightPlace", INT64_MIN);
        if (place != INT64_MIN)
            relationships_place(request, &self, side, place);
        else
            items_touch(request, bulk_one_id(request, self.sides[side].item));
    }
    target_reply(request, 200, "relationship", self.id);
}

static void replace_item(carrel_request_t *request, int side) {
    relationship_t self = open_relationship(request);
    const char *item = self.id ? body_link(request, "item", 422) : NULL;
    if (!item || !may_relate(request, item, self.sides[!side].item))
        return;
    items_lock(request, bulk_one_id(request, item));
    relationships_replace(request, &self, side, item);
    target_reply(request, 200, "relationship", self.id);
}

void edit_left_item(carrel_request_t *request) {
    replace_item(request, SIDE_LEFT);
}

void edit_right_item(carrel_request_t *request) {
    replace_item(request, SIDE_RIGHT);
}

void edit_delete_relationship(carrel_request_t *request) {
    relationship_t self = open_relationship(request);
    if (!self.id)
        return;
    if (self.is_needed)
        carrel_fail(request, 400,
                    "One of the items would be left with fewer of these relationships than it needs");
    const char *wanted = carrel_request_parameter(request, "copyVirtualMetadata");
    bool copies_to[SIDES];
    for (int side = 0; side < SIDES; side++) {
        copies_to[side] = text_equal(wanted, "all") ||
                          text_equal(wanted, side == SIDE_LEFT ? "left" : "right") ||
                          (text_equal(wanted, "configured") && self.copies_to[side]);
        if (copies_to[side] && !target_allow(request, writes_item, self.sides[side].item))
            return;
    }
    relationships_remove(request, &self, copies_to);
}
