// The registry of metadata fields.
#include "repository/fields.h"

#include "common/settings.h"
#include "runtime/query.h"
#include "runtime/sql.h"

static const char fields_sql[] =
    "select concat_ws('.', short_id, element, qualifier) collate \"C\", metadata_field_id "
    "from metadatafieldregistry join metadataschemaregistry using (metadata_schema_id) "
    "order by 1";

const fields_t *fields_of(carrel_request_t *request) {
    arena_t *arena;
    void **kept = query_derived(request, fields_sql, &arena);
    if (*kept)
        return *kept;
    const carrel_settings_t *settings = carrel_request_settings(request);
    carrel_rows_t *rows = carrel_query(request, fields_sql, CARREL_NO_VALUES);
    fields_t *self = ARENA_NEW(arena, fields_t);
    texts_t hidden = {0};
    for (size_t row = 0; row < carrel_rows_count(rows); row++) {
        field_t *field = ARENA_NEW(arena, field_t);
        *field = (field_t){.name = arena_copy_text(arena, carrel_rows_text(rows, row, 0)),
                           .id_text = arena_copy_text(arena, carrel_rows_text(rows, row, 1)),
                           .rank = row};
        // Only a clear "false" shows a field that has such a key.
        const char *key = carrel_request_format(request, "metadata.hide.%s", field->name);
        field->is_hidden = settings_has(settings, key) && carrel_settings_boolean(settings, key, true);
        if (field->is_hidden)
            *ARRAY_PUSH(arena, hidden) = field->id_text;
        map_put(&self->by_name, arena, field->name, field);
        map_put(&self->by_id, arena, field->id_text, field);
    }
    self->hidden_ids = sql_array(arena, hidden.at, hidden.count);
    if (!carrel_failed(request))
        *kept = self;
    return self;
}

const field_t *fields_named(carrel_request_t *request, const char *name) {
    return name ? map_get(&fields_of(request)->by_name, name) : NULL;
}
