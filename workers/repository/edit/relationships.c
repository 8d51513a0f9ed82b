// Makes, moves and removes relationships.
#include "repository/edit/relationships.h"

#include "repository/edit/bulk.h"
#include "repository/edit/items.h"
#include "repository/edit/values.h"
#include "runtime/request.h"

// One row for each side.
static const char load_sql[] =
    "select side.item, t.id, side.label, side.copies,"
    "       side.least >= (select count(*) from relationship peer where peer.type_id = t.id"
    "                      and (side.is_left and peer.left_id = side.item or not side.is_left and peer.right_id = side.item)) "
    "from relationship r join relationship_type t on t.id = r.type_id,"
    "     lateral (values (true, r.left_id, t.leftward_type, t.copy_to_left, t.left_min_cardinality),"
    "                     (false, r.right_id, t.rightward_type, t.copy_to_right, t.right_min_cardinality))"
    "         side(is_left, item, label, copies, least) "
    "where r.id = $1::int order by side.is_left desc";

// What stands against relating $2 and $3 by type $1, leaving relationship $4 aside.
static const char objection_sql[] =
    "select objection from relationship_type t,"
    "     lateral (values (true, $2::uuid, t.left_type, t.left_max_cardinality),"
    "                     (false, $3::uuid, t.right_type, t.right_max_cardinality)) side(is_left, item, entity, most)"
    "     join entity_type e on e.id = side.entity,"
    "     lateral (select count(*) as count, bool_or(peer.left_id = $2::uuid and peer.right_id = $3::uuid) as has_both"
    "              from relationship peer where peer.type_id = t.id and peer.id is distinct from $4::int"
    "                and (side.is_left and peer.left_id = side.item and peer.latest_version_status <> 1"
    "                     or not side.is_left and peer.right_id = side.item and peer.latest_version_status <> 2)) peers,"
    "     lateral (select case when @value(side.item, dspace.entity.type) is distinct from e.label"
    "                          then format('The item %s is not of the entity type %s', side.item, e.label)"
    "                          when peers.has_both then 'The two items are related in this way already'"
    "                          when peers.count >= side.most"
    "                          then format('The item %s may have only %s of these relationships', side.item, side.most)"
    "                     end as objection) found "
    "where t.id = $1::int and objection is not null";

static const char insert_sql[] =
    "insert into relationship (id, type_id, left_id, right_id, leftward_value, rightward_value) "
    "values (nextval('relationship_id_seq'), $1, $2, $3, $4, $5) returning id";

static const char remove_all_sql[] =
    "with gone as (delete from relationship where left_id = any($1::uuid[]) or right_id = any($1::uuid[]) returning *) "
    "select distinct side.item, t.id, side.label, side.is_left from gone join relationship_type t on t.id = gone.type_id,"
    "     lateral (values (true, gone.left_id, t.leftward_type), (false, gone.right_id, t.rightward_type))"
    "         side(is_left, item, label) "
    "where side.item not in (select unnest($1::uuid[]))";

static line_t read_line(carrel_rows_t *rows, size_t row, bool is_left) {
    return (line_t){carrel_rows_text(rows, row, 0), carrel_rows_text(rows, row, 1),
                    carrel_rows_text(rows, row, 2), is_left};
}

relationship_t relationships_load(carrel_request_t *request, const char *id) {
    carrel_rows_t *rows = carrel_query(request, load_sql, CARREL_VALUES(id));
    relationship_t self = {.id = carrel_rows_count(rows) ? id : NULL};
    for (size_t side = 0; side < SIDES; side++) {
        self.sides[side] = read_line(rows, side, side == SIDE_LEFT);
        self.copies_to[side] = carrel_rows_boolean(rows, side, 3);
        self.is_needed |= carrel_rows_boolean(rows, side, 4);
    }
    return self;
}

static void renumber(carrel_request_t *request, const line_t *line, const char *moved, int64_t place) {
    places_renumber(request, line, moved, place);
    items_touch(request, bulk_one_id(request, line->item));
}

static bool is_acceptable(carrel_request_t *request, const char *type, const char *const items[SIDES],
                          const char *replaced) {
    carrel_rows_t *rows = carrel_query(request, objection_sql,
                                       CARREL_VALUES(type, items[SIDE_LEFT], items[SIDE_RIGHT], replaced));
    if (carrel_rows_count(rows))
        carrel_fail(request, 400, "%s", carrel_rows_text(rows, 0, 0));
    return !carrel_failed(request);
}

const char *relationships_create(carrel_request_t *request, const char *type, const char *const items[SIDES],
                                 const char *const names[SIDES]) {
    if (!is_acceptable(request, type, items, NULL))
        return NULL;
    carrel_rows_t *rows = carrel_query(
        request, insert_sql,
        CARREL_VALUES(type, items[SIDE_LEFT], items[SIDE_RIGHT], names[SIDE_LEFT], names[SIDE_RIGHT]));
    relationship_t self = relationships_load(request, carrel_rows_text(rows, 0, 0));
    for (int side = 0; self.id && side < SIDES; side++)
        relationships_place(request, &self, side, PLACE_LAST);
    return self.id;
}

void relationships_place(carrel_request_t *request, const relationship_t *self, int side, int64_t place) {
    renumber(request, &self->sides[side], self->id, place);
}

void relationships_replace(carrel_request_t *request, const relationship_t *self, int side,
                           const char *item) {
    const char *items[SIDES] = {self->sides[SIDE_LEFT].item, self->sides[SIDE_RIGHT].item};
    items[side] = item;
    if (text_equal(item, self->sides[side].item) ||
        !is_acceptable(request, self->sides[side].type, items, self->id))
        return;
    carrel_query(request, "update relationship set left_id = $2, right_id = $3 where id = $1",
                 CARREL_VALUES(self->id, items[SIDE_LEFT], items[SIDE_RIGHT]));
    line_t joined = self->sides[side];
    joined.item = item;
    renumber(request, &self->sides[side], NULL, 0);
    renumber(request, &joined, self->id, PLACE_LAST);
    items_touch(request, bulk_one_id(request, items[!side]));
}

static void keep_virtual_values(carrel_request_t *request, const char *id, const char *item) {
    revision_t revision = values_of(request, item);
    for (size_t i = revision.before.count; i-- > 0;) {
        // One without a place only serves the search index.
        if (!text_equal(value_relationship(&revision.before.at[i]), id) || revision.before.at[i].place < 0)
            continue;
        revision.after.at[i].authority = NULL;
        revision.before.at[i].authority = ""; // it is no longer virtual, and differs from what it becomes
    }
    values_store(request, &revision, 1);
}

void relationships_remove(carrel_request_t *request, const relationship_t *self,
                          const bool copies_to[SIDES]) {
    for (int side = 0; side < SIDES; side++)
        if (copies_to[side])
            keep_virtual_values(request, self->id, self->sides[side].item);
    carrel_query(request, "delete from relationship where id = $1", CARREL_VALUES(self->id));
    for (int side = 0; side < SIDES; side++)
        renumber(request, &self->sides[side], NULL, 0);
}

void relationships_remove_all(carrel_request_t *request, const char *items) {
    carrel_rows_t *rows = carrel_query(request, remove_all_sql, CARREL_VALUES(items));
    for (size_t row = 0; row < carrel_rows_count(rows); row++) {
        line_t line = read_line(rows, row, carrel_rows_boolean(rows, row, 3));
        renumber(request, &line, NULL, 0);
    }
}
