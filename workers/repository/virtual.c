// Virtual metadata: the values that an item shows for its relationships.
//
// A rule may lead from item to item. So the values are worked out in rounds: each notes what it lacks, and
// that is loaded for all items at once before the next.
#include "repository/virtual.h"

#include "hal/objects.h"
#include "repository/virtual_rules.h"
#include "runtime/request.h"
#include "runtime/sql.h"

// Each relationship as one of its two items sees it. A tilted one is not shown on its heavy side, and one
// with an older version of the other item is not shown either.
static const char sides_sql[] =
    "select side.own, side.other, r.id, side.label, side.place, side.variant, e.label,"
    "       t.tilted is distinct from side.hiding_tilt, r.latest_version_status <> side.only_own,"
    "       r.latest_version_status <> 3 - side.only_own, side.other_label "
    "from relationship r join relationship_type t on t.id = r.type_id,"
    "     lateral (values (r.left_id, r.right_id, t.leftward_type, r.left_place, r.rightward_value, t.left_type, 2, 1, t.rightward_type),"
    "                     (r.right_id, r.left_id, t.rightward_type, r.right_place, r.leftward_value, t.right_type, 1, 2, t.leftward_type))"
    "         side(own, other, label, place, variant, own_type, hiding_tilt, only_own, other_label),"
    "     entity_type e "
    "where (r.left_id = any($1::uuid[]) or r.right_id = any($1::uuid[])) and side.own = any($1::uuid[])"
    "  and e.id = side.own_type "
    "order by t.id, r.id";

enum {
    OWN,
    OTHER,
    ID,
    LABEL,
    PLACE,
    VARIANT,
    OWN_TYPE,
    IS_UPRIGHT,
    OTHER_IS_LATEST,
    OWN_IS_LATEST,
    OTHER_LABEL
};

typedef struct {
    const char *other, *id, *label, *other_label, *variant, *own_type;
    int64_t place;
    bool is_upright, other_is_latest, own_is_latest;
} side_t;

typedef struct {
    const char *id;
    bool sides_are_wanted, values_are_wanted;
    ARRAY_OF(side_t) sides;
    metadata_values_t values;
} entity_t;

typedef struct {
    carrel_request_t *request;
    const fields_t *fields;
    map_t entities;
    texts_t wanted_sides, wanted_values;
    int64_t arrival;
} graph_t;

static entity_t *entity_of(graph_t *self, const char *id) {
    entity_t **place = (entity_t **)map_place(&self->entities, self->request->arena, id, strlen(id));
    if (!*place) {
        *place = ARENA_NEW(self->request->arena, entity_t);
        (*place)->id = id;
    }
    return *place;
}

static void want(graph_t *self, const entity_t *entity, bool *is_wanted, texts_t *wanted) {
    if (*is_wanted)
        return;
    *is_wanted = true;
    *ARRAY_PUSH(self->request->arena, *wanted) = entity->id;
}

static side_t read_side(carrel_rows_t *rows, size_t row) {
    return (side_t){.other = carrel_rows_text(rows, row, OTHER),
                    .id = carrel_rows_text(rows, row, ID),
                    .label = carrel_rows_text(rows, row, LABEL),
                    .other_label = carrel_rows_text(rows, row, OTHER_LABEL),
                    .variant = carrel_rows_text(rows, row, VARIANT),
                    .own_type = carrel_rows_text(rows, row, OWN_TYPE),
                    .place = carrel_rows_integer(rows, row, PLACE),
                    .is_upright = carrel_rows_boolean(rows, row, IS_UPRIGHT),
                    .other_is_latest = carrel_rows_boolean(rows, row, OTHER_IS_LATEST),
                    .own_is_latest = carrel_rows_boolean(rows, row, OWN_IS_LATEST)};
}

static void load_wanted(graph_t *self) {
    carrel_request_t *request = self->request;
    arena_t *arena = request->arena;
    texts_t for_sides = self->wanted_sides;
    texts_t for_values = self->wanted_values;
    self->wanted_sides = self->wanted_values = (texts_t){0};
    carrel_rows_t *sides =
        for_sides.count
            ? carrel_query(request, sides_sql, CARREL_VALUES(sql_array(arena, for_sides.at, for_sides.count)))
            : NULL;
    carrel_rows_t *values =
        for_values.count ? metadata_query(request, false, sql_array(arena, for_values.at, for_values.count))
                         : NULL;
    for (size_t row = 0; sides && row < carrel_rows_count(sides); row++) {
        entity_t *entity = entity_of(self, carrel_rows_text(sides, row, OWN));
        *ARRAY_PUSH(arena, entity->sides) = read_side(sides, row);
    }
    for (size_t row = 0; values && row < carrel_rows_count(values); row++) {
        metadata_value_t value;
        const char *id = metadata_read(self->fields, values, row, &value);
        entity_t *entity = id ? entity_of(self, id) : NULL;
        if (entity)
            *ARRAY_PUSH(arena, entity->values) = value;
    }
    for (size_t i = 0; i < for_values.count; i++)
        metadata_sort(&entity_of(self, for_values.at[i])->values);
}

static texts_t stored_texts(graph_t *self, const virtual_source_t *source, entity_t *entity) {
    texts_t texts = {0};
    want(self, entity, &entity->values_are_wanted, &self->wanted_values);
    for (size_t f = 0; f < source->fields.count; f++) {
        const field_t *field = map_get(&self->fields->by_name, source->fields.at[f]);
        for (size_t i = 0; i < entity->values.count; i++)
            if (entity->values.at[i].field == field && !text_is_blank(entity->values.at[i].text))
                *ARRAY_PUSH(self->request->arena, texts) = entity->values.at[i].text;
    }
    return texts;
}

static texts_t texts_of(graph_t *self, const virtual_source_t *source, entity_t *entity) {
    arena_t *arena = self->request->arena;
    texts_t texts = {0};
    if (source->kind == VIRTUAL_UUID) {
        *ARRAY_PUSH(arena, texts) = entity->id;
    } else if (source->kind == VIRTUAL_RELATED) {
        want(self, entity, &entity->sides_are_wanted, &self->wanted_sides);
        for (const side_t *side = entity->sides.at; side && side < entity->sides.at + entity->sides.count;
             side++)
            if (side->other_is_latest && (source->place < 0 || source->place == side->place) &&
                (text_equal(side->label, source->label) || text_equal(side->other_label, source->label)))
                return texts_of(self, source->next, entity_of(self, side->other));
    } else {
        texts = stored_texts(self, source, entity);
    }
    for (; source->kind == VIRTUAL_CONCATENATED && texts.count > 1; texts.count--)
        texts.at[texts.count - 2] = arena_format(arena, "%s%s%s", texts.at[texts.count - 2],
                                                 source->separator, texts.at[texts.count - 1]);
    return texts;
}

static void add_value(graph_t *self, const virtual_item_t *item, const side_t *side, const char *field,
                      const char *text, int64_t place) {
    arena_t *arena = self->request->arena;
    metadata_value_t value = {.field = map_get(&self->fields->by_name, field),
                              .text = text,
                              .authority = arena_format(arena, "virtual::%s", side->id),
                              .confidence = -1,
                              .place = place,
                              .arrival = self->arrival++};
    if (value.field && !text_is_blank(text))
        *ARRAY_PUSH(arena, *item->values) = value;
}

static void apply_side(graph_t *self, const virtual_item_t *item, const side_t *side) {
    arena_t *arena = self->request->arena;
    if (!side->is_upright || !text_equal(side->own_type, item->entity_type))
        return;
    if (side->own_is_latest)
        add_value(self, item, side, arena_format(arena, "relation.%s.latestForDiscovery", side->label),
                  side->other, -1);
    if (!side->other_is_latest)
        return;
    add_value(self, item, side, arena_format(arena, "relation.%s", side->label), side->other, side->place);
    const virtual_rule_list_t *rules = map_get(&virtual_rules_of(self->request)->by_label, side->label);
    for (size_t r = 0; rules && r < rules->count; r++) {
        const virtual_rule_t *rule = &rules->at[r];
        texts_t texts = {(const char *[]){side->variant}, 1};
        if (!rule->source->takes_name_variant || !side->variant)
            texts = texts_of(self, rule->source, entity_of(self, side->other));
        for (size_t i = 0; i < texts.count; i++)
            add_value(self, item, side, rule->field, texts.at[i], side->place);
    }
}

void virtual_add_to(carrel_request_t *request, const virtual_item_t *items, size_t count) {
    graph_t self = {.request = request, .fields = fields_of(request)};
    size_t *stored = ARENA_ARRAY(request->arena, size_t, count);
    for (size_t i = 0; i < count; i++) {
        entity_t *entity = entity_of(&self, items[i].id);
        want(&self, entity, &entity->sides_are_wanted, &self.wanted_sides);
        stored[i] = items[i].values->count;
    }
    while (self.wanted_sides.count || self.wanted_values.count) {
        load_wanted(&self);
        self.arrival = INT64_MIN; // a virtual value wins its place from a stored one
        for (size_t i = 0; i < count; i++) {
            const entity_t *entity = entity_of(&self, items[i].id);
            items[i].values->count = stored[i];
            for (size_t s = 0; s < entity->sides.count; s++)
                apply_side(&self, &items[i], &entity->sides.at[s]);
        }
    }
}

void virtual_add(carrel_request_t *request, const carrel_batch_t *batch) {
    ARRAY_OF(virtual_item_t) items = {0};
    for (size_t i = 0; i < batch->objects.count; i++) {
        const carrel_object_t *object = batch->objects.at[i];
        metadata_t *metadata = object->data;
        if (object_is_visible(object) && metadata->entity_type)
            *ARRAY_PUSH(request->arena, items) =
                (virtual_item_t){object->id, metadata->entity_type, &metadata->values};
    }
    if (items.count)
        virtual_add_to(request, items.at, items.count);
}
