// The order of an item's relationships of one type.
#include "repository/edit/places.h"

#include "repository/fields.h"
#include "repository/virtual_rules.h"
#include "runtime/query.h"
#include "runtime/request.h"

#include <inttypes.h>

// $1 to $3 name the line, $4 is the field that shares it, and $5 goes to place $6.
// A relationship with an older version of the other item is not shown, so it takes no place.
static const char renumber_sql[] =
    "with others(is_value, id, place) as ("
    "    select false, id, case when $3 then left_place else right_place end from relationship"
    "    where type_id = $2::int and id is distinct from $5::int"
    "      and ($3 and left_id = $1::uuid and latest_version_status <> 1"
    "           or not $3 and right_id = $1::uuid and latest_version_status <> 2)"
    "    union all"
    "    select true, metadata_value_id, place from metadatavalue"
    "    where dspace_object_id = $1::uuid and metadata_field_id + 0 = $4::int"
    "), ranked as ("
    "    select is_value, id, row_number() over (order by place, is_value, id) - 1 as place from others"
    "), placed as ("
    "    select is_value, id, place + ($5::int is not null and place >= $6::bigint)::int as place from ranked"
    "    union all select false, $5::int, least($6::bigint, (select count(*) from others))"
    "), stored as ("
    "    update metadatavalue v set place = placed.place from placed"
    "    where is_value and v.metadata_value_id = placed.id and v.place is distinct from placed.place) "
    "update relationship r set left_place = case when $3 then placed.place else r.left_place end,"
    "                          right_place = case when $3 then r.right_place else placed.place end "
    "from placed where not is_value and r.id = placed.id"
    "  and placed.place is distinct from case when $3 then r.left_place else r.right_place end";

static const char labels_sql[] =
    "select leftward_type from relationship_type union select rightward_type from relationship_type";

// NULL if the label's relationships are a list of their own.
static const char *shared_field(carrel_request_t *request, const char *label) {
    const virtual_rule_list_t *rules = label ? map_get(&virtual_rules_of(request)->by_label, label) : NULL;
    for (size_t i = 0; rules && i < rules->count; i++)
        if (rules->at[i].source->shares_places)
            return rules->at[i].field;
    return NULL;
}

bool places_are_shared(carrel_request_t *request, const char *field) {
    carrel_rows_t **labels = (carrel_rows_t **)request_slot(request, labels_sql);
    if (!*labels)
        *labels = carrel_query(request, labels_sql, CARREL_NO_VALUES);
    for (size_t row = 0; row < carrel_rows_count(*labels); row++)
        if (text_equal(shared_field(request, carrel_rows_text(*labels, row, 0)), field))
            return true;
    return false;
}

void places_renumber(carrel_request_t *request, const line_t *line, const char *moved, int64_t place) {
    const field_t *field = fields_named(request, shared_field(request, line->label));
    carrel_query(request, renumber_sql,
                 CARREL_VALUES(line->item, line->type, line->is_left ? "t" : "f",
                               field ? field->id_text : NULL, moved,
                               arena_format(request->arena, "%" PRId64, place < 0 ? INT32_MAX : place)));
}
