// Makes the records of an import, and checks the values that go into them.
#include "cli/transfer/import.h"
#include "repository/edit/identifiers.h"

// The widths of DSpace's columns.
enum { LONGEST_LANGUAGE = 24, LONGEST_AUTHORITY = 100 };

record_t *import_add_record(import_t *self, const char *where, const char *stored_id) {
    record_t *record = ARENA_NEW(self->arena, record_t);
    *record =
        (record_t){.where = where, .metadata.id = stored_id ? stored_id : identifiers_new_uuid(self->arena)};
    *ARRAY_PUSH(self->arena, self->records) = record;
    return record;
}

const field_t *import_field(import_t *self, const char *name) {
    const field_t *field = fields_named(self->request, name);
    if (field || !strchr(name, '.') || !text_is_utf8(name, strlen(name)))
        return field;
    carrel_rows_t *rows =
        carrel_query(self->request,
                     "select concat_ws('.', short_id, element, qualifier) from metadatafieldregistry"
                     " join metadataschemaregistry using (metadata_schema_id)"
                     " where lower(concat_ws('.', short_id, element, qualifier)) = lower($1)",
                     CARREL_VALUES(name));
    return carrel_rows_count(rows) == 1 ? fields_named(self->request, carrel_rows_text(rows, 0, 0)) : NULL;
}

bool import_is_relation(import_t *self, const field_t *field) {
    const char *rest = text_after(field->name, "relation.");
    if (rest && !self->labels.count) {
        carrel_rows_t *rows = carrel_query(
            self->request, "select unnest(array[leftward_type, rightward_type]) from relationship_type",
            CARREL_NO_VALUES);
        map_put(&self->labels, self->arena, "", NULL);
        for (size_t row = 0; row < carrel_rows_count(rows); row++)
            map_put(&self->labels, self->arena, carrel_rows_text(rows, row, 0), self);
    }
    return rest && map_find(&self->labels, rest, strcspn(rest, "."));
}

static size_t characters_in(const char *text) {
    size_t count = 0;
    for (; text && *text; text++)
        count += (*text & 0xC0) != 0x80;
    return count;
}

bool import_accepts(import_t *self, record_t *record, const char *where, const metadata_value_t *value) {
    if (import_is_relation(self, value->field)) {
        const char *label = text_after(value->field->name, "relation.");
        if (!strchr(label, '.')) // a qualified one only repeats the others for the search index
            *ARRAY_PUSH(self->arena, record->links) = (record_link_t){{where, value->text}, label};
        return false;
    }
    if (characters_in(value->language) > LONGEST_LANGUAGE)
        return input_problem(&self->input, where, "a language has at most %d characters", LONGEST_LANGUAGE);
    if (characters_in(value->authority) > LONGEST_AUTHORITY)
        return input_problem(&self->input, where, "an authority has at most %d characters",
                             LONGEST_AUTHORITY);
    return !value_relationship(value); // the relationship gives it
}

bool record_changes_anything(const record_t *self) {
    return !self->stored || self->has_new_metadata || self->collections.count || self->links.count ||
           self->unlinked.count || self->action != ACTION_NONE;
}
