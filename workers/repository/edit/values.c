// Changes the metadata of objects.
#include "repository/edit/values.h"

#include "repository/edit/bulk.h"
#include "repository/edit/places.h"
#include "repository/virtual.h"
#include "runtime/request.h"

static const char clear_sql[] =
    "delete from metadatavalue v using unnest($1::uuid[], $2::int[]) changed(id, field) "
    "where v.dspace_object_id = changed.id and v.metadata_field_id + 0 = changed.field";

static const char insert_sql[] =
    "insert into metadatavalue (dspace_object_id, metadata_field_id, text_value, text_lang, authority, confidence, place) "
    "select * from unnest($1::uuid[], $2::int[], $3::text[], $4::text[], $5::text[], $6::int[], $7::int[])";

static const char move_sql[] =
    "update relationship r set left_place = case when r.left_id = moved.item then moved.place else r.left_place end,"
    "                          right_place = case when r.left_id = moved.item then r.right_place else moved.place end "
    "from unnest($1::uuid[], $2::int[], $3::int[]) moved(item, id, place) where r.id = moved.id";

typedef struct {
    carrel_request_t *request;
    bulk_t cleared, inserted, moved;
} changes_t;

static metadata_values_t copy_of(arena_t *arena, const metadata_values_t *values) {
    metadata_values_t copy = {0};
    for (size_t i = 0; i < values->count; i++)
        *ARRAY_PUSH(arena, copy) = values->at[i];
    return copy;
}

void values_load(carrel_request_t *request, revision_t *revisions, size_t count) {
    arena_t *arena = request->arena;
    map_t by_id = {0};
    texts_t ids = {0};
    for (size_t i = 0; i < count; i++) {
        map_put(&by_id, arena, revisions[i].id, &revisions[i]);
        *ARRAY_PUSH(arena, ids) = revisions[i].id;
    }
    carrel_rows_t *rows = metadata_query(request, false, bulk_ids(request, &ids));
    const fields_t *fields = fields_of(request);
    for (size_t row = 0; row < carrel_rows_count(rows); row++) {
        metadata_value_t value;
        const char *id = metadata_read(fields, rows, row, &value);
        revision_t *revision = id ? map_get(&by_id, id) : NULL;
        if (revision)
            *ARRAY_PUSH(arena, revision->before) = value;
    }
    ARRAY_OF(virtual_item_t) entities = {0};
    for (size_t i = 0; i < count; i++) {
        const char *type = values_first(&revisions[i].before, "dspace.entity.type");
        if (type)
            *ARRAY_PUSH(arena, entities) = (virtual_item_t){revisions[i].id, type, &revisions[i].before};
    }
    virtual_add_to(request, entities.at, entities.count);
    for (size_t i = 0; i < count; i++) {
        metadata_sort(&revisions[i].before);
        revisions[i].after = copy_of(arena, &revisions[i].before);
    }
}

revision_t values_of(carrel_request_t *request, const char *id) {
    revision_t revision = {.id = id};
    values_load(request, &revision, 1);
    return revision;
}

// Cuts the values of one field from the start of a sorted list.
static metadata_values_t take_field(metadata_values_t *rest, const field_t *field) {
    metadata_values_t taken = {rest->at, 0};
    while (taken.count < rest->count && rest->at[taken.count].field == field)
        taken.count++;
    if (taken.count)
        *rest = (metadata_values_t){rest->at + taken.count, rest->count - taken.count};
    return taken;
}

bool values_equal(const metadata_values_t *a, const metadata_values_t *b) {
    for (size_t i = 0; a->count == b->count && i < a->count; i++)
        if (!value_equals(&a->at[i], &b->at[i]))
            return false;
    return a->count == b->count;
}

static bool has_authority(const metadata_values_t *values, const char *authority) {
    for (size_t i = 0; i < values->count; i++)
        if (text_equal(values->at[i].authority, authority))
            return true;
    return false;
}

// A field shows one value for each place, so those of the virtual values that stay put must be left free.
static map_t places_held(arena_t *arena, const metadata_values_t *before, const metadata_values_t *after,
                         bool can_move) {
    map_t held = {0};
    for (const metadata_value_t *value = before->at; value && value < before->at + before->count; value++)
        if (value_relationship(value) && !(can_move && has_authority(after, value->authority)))
            *map_place(&held, arena, &value->place, sizeof value->place) = (void *)value;
    return held;
}

static void store_field(changes_t *self, const char *id, const field_t *field,
                        const metadata_values_t *before, const metadata_values_t *after) {
    bool can_move = before->count && places_are_shared(self->request, field->name);
    map_t held = places_held(self->request->arena, before, after, can_move);
    if (before->count)
        bulk_add(&self->cleared, CARREL_VALUES(id, field->id_text));
    int64_t place = 0;
    for (const metadata_value_t *value = after->at; value && value < after->at + after->count; value++) {
        while (map_find(&held, &place, sizeof place))
            place++;
        const char *link = value_relationship(value);
        if (link && !(can_move && has_authority(before, value->authority)))
            continue;
        if (!link)
            bulk_add(&self->inserted,
                     CARREL_VALUES(id, field->id_text, value->text, value->language, value->authority,
                                   bulk_number(&self->inserted, value->confidence),
                                   bulk_number(&self->inserted, place)));
        else
            bulk_add(&self->moved, CARREL_VALUES(id, link, bulk_number(&self->moved, place)));
        place++;
    }
}

static void store_object(changes_t *self, arena_t *scratch, const revision_t *revision) {
    metadata_values_t before = revision->before;
    metadata_values_t after = copy_of(scratch, &revision->after);
    for (size_t i = 0; i < after.count; i++)
        after.at[i].place = (int64_t)i;
    metadata_sort(&after);
    while (before.count || after.count) {
        bool is_old_first = before.count && (!after.count || before.at->field->rank < after.at->field->rank);
        const field_t *field = is_old_first ? before.at->field : after.at->field;
        metadata_values_t old = take_field(&before, field);
        metadata_values_t new = take_field(&after, field);
        if (!values_equal(&old, &new))
            store_field(self, revision->id, field, &old, &new);
    }
}

void values_store(carrel_request_t *request, const revision_t *revisions, size_t count) {
    changes_t self = {.request = request};
    arena_t *scratch = arena_new();
    for (size_t i = 0; i < count; i++) {
        store_object(&self, scratch, &revisions[i]);
        arena_reset(scratch);
    }
    arena_destroy(scratch);
    bulk_send(&self.cleared, request, clear_sql);
    bulk_send(&self.inserted, request, insert_sql);
    bulk_send(&self.moved, request, move_sql);
}

const char *values_clean(arena_t *arena, const char *text) {
    char *clean = arena_copy_text(arena, text);
    size_t size = 0;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        bool is_wide_control = at[0] == 0xC2 && at[1] >= 0x80 && at[1] <= 0x9F;
        bool is_control = is_wide_control || *at == 0x7F || (*at < ' ' && !strchr("\t\n\r", *at));
        clean[size++] = (char)(is_control ? ' ' : *at);
        at += is_wide_control;
    }
    while (size && strchr(" \t\n\r", clean[size - 1]))
        size--;
    clean[size] = '\0';
    return clean + strspn(clean, " \t\n\r");
}

void values_add(carrel_request_t *request, metadata_values_t *values, const char *field, const char *language,
                const char *text) {
    metadata_value_t value = {fields_named(request, field), .language = language,
                              .confidence = CONFIDENCE_UNSET};
    if (!value.field || !text)
        return;
    value.text = values_clean(request->arena, text);
    *ARRAY_PUSH(request->arena, *values) = value;
}

void values_set(carrel_request_t *request, metadata_values_t *values, const char *field, const char *text) {
    for (size_t i = values->count; i-- > 0;)
        if (text_equal(values->at[i].field->name, field))
            values_remove(values, i);
    values_add(request, values, field, NULL, text);
}

void values_insert(arena_t *arena, metadata_values_t *values, size_t index, metadata_value_t value) {
    *ARRAY_PUSH(arena, *values) = value;
    memmove(&values->at[index + 1], &values->at[index], (values->count - 1 - index) * sizeof value);
    values->at[index] = value;
}

void values_remove(metadata_values_t *values, size_t index) {
    values->count--;
    memmove(&values->at[index], &values->at[index + 1], (values->count - index) * sizeof *values->at);
}

const char *values_first(const metadata_values_t *values, const char *field) {
    for (size_t i = 0; i < values->count; i++)
        if (text_equal(values->at[i].field->name, field))
            return values->at[i].text;
    return NULL;
}

const char *value_relationship(const metadata_value_t *value) {
    return value->authority ? text_after(value->authority, "virtual::") : NULL;
}

static bool is_same(const char *a, const char *b) {
    return a == b || text_equal(a, b);
}

bool value_equals(const metadata_value_t *a, const metadata_value_t *b) {
    return a->field == b->field && is_same(a->text, b->text) && is_same(a->language, b->language) &&
           is_same(a->authority, b->authority) && a->confidence == b->confidence;
}
