// The metadata of DSpace objects.
#include "repository/metadata.h"

#include "hal/objects.h"
#include "repository/caller.h"
#include "repository/virtual.h"
#include "runtime/query.h"
#include "runtime/request.h"

#include <stdlib.h>

static const char values_sql[] =
    "select dspace_object_id, metadata_field_id, text_value, text_lang, authority, confidence, place, metadata_value_id "
    "from metadatavalue where dspace_object_id = any($1::uuid[])";

enum { OBJECT, FIELD, TEXT, LANGUAGE, AUTHORITY, CONFIDENCE, PLACE, ARRIVAL };

// The order of a list would give away a hidden field, so that sorts as if it were empty.
const char metadata_sort_key[] =
    "@fold((select _sort.text_value from metadatavalue _sort"
    "       join metadatafieldregistry _field using (metadata_field_id)"
    "       join metadataschemaregistry _schema using (metadata_schema_id)"
    "       where _sort.dspace_object_id = target.id and _sort.metadata_field_id <> all(${hidden}::int[])"
    "         and concat_ws('.', _schema.short_id, _field.element, _field.qualifier) = sorting.field"
    "       order by _sort.place limit 1))";

carrel_rows_t *metadata_query(carrel_request_t *request, bool shared, const char *ids) {
    return query_send(request, shared, values_sql, CARREL_VALUES(ids));
}

const char *metadata_read(const fields_t *fields, carrel_rows_t *rows, size_t row, metadata_value_t *value) {
    const char *field_id = carrel_rows_text(rows, row, FIELD);
    *value = (metadata_value_t){
        .field = field_id ? map_get(&fields->by_id, field_id) : NULL,
        .text = carrel_rows_text(rows, row, TEXT),
        .language = carrel_rows_text(rows, row, LANGUAGE),
        .authority = carrel_rows_text(rows, row, AUTHORITY),
        .confidence =
            carrel_rows_text(rows, row, CONFIDENCE) ? carrel_rows_integer(rows, row, CONFIDENCE) : -1,
        .place = carrel_rows_integer(rows, row, PLACE),
        .arrival = carrel_rows_integer(rows, row, ARRIVAL),
    };
    return value->field ? carrel_rows_text(rows, row, OBJECT) : NULL;
}

static int compare_values(const void *first, const void *second) {
    const metadata_value_t *a = first;
    const metadata_value_t *b = second;
    if (a->field != b->field)
        return a->field->rank < b->field->rank ? -1 : 1;
    if (a->place != b->place)
        return a->place < b->place ? -1 : 1;
    return (a->arrival > b->arrival) - (a->arrival < b->arrival);
}

void metadata_sort(metadata_values_t *values) {
    if (values->count > 1)
        qsort(values->at, values->count, sizeof *values->at, compare_values);
}

void metadata_load(carrel_request_t *request, carrel_batch_t *batch) {
    batch->data = metadata_query(request, batch->kind->declared->shared, carrel_batch_ids(batch));
}

static const char *first_text(const metadata_values_t *values, const field_t *field) {
    const metadata_value_t *first = NULL;
    for (size_t i = 0; i < values->count; i++)
        if (values->at[i].field == field && (!first || compare_values(&values->at[i], first) < 0))
            first = &values->at[i];
    return first ? first->text : NULL;
}

// Like DSpace, it keeps one value for each place of a field.
static void keep_shown(const carrel_object_t *object, bool is_admin) {
    metadata_values_t *values = &((metadata_t *)object->data)->values;
    bool sees_hidden = is_admin || text_equal(carrel_object_column(object, "_sees_hidden"), "t");
    if (!object_is_visible(object) || text_equal(carrel_object_column(object, "_sees_none"), "t"))
        values->count = 0;
    metadata_sort(values);
    size_t kept = 0;
    for (size_t i = 0; i < values->count; i++) {
        const metadata_value_t *value = &values->at[i];
        bool repeats =
            kept && values->at[kept - 1].field == value->field && values->at[kept - 1].place == value->place;
        if (!repeats && (sees_hidden || !value->field->is_hidden))
            values->at[kept++] = *value;
    }
    values->count = kept;
}

void metadata_finish(carrel_request_t *request, carrel_batch_t *batch) {
    const fields_t *fields = fields_of(request);
    carrel_rows_t *rows = batch->data;
    for (size_t i = 0; i < batch->objects.count; i++)
        batch->objects.at[i]->data = ARENA_NEW(request->arena, metadata_t);
    for (size_t row = 0, count = carrel_rows_count(rows); row < count; row++) {
        metadata_value_t value;
        const carrel_object_t *object = carrel_batch_find(batch, metadata_read(fields, rows, row, &value));
        if (object)
            *ARRAY_PUSH(request->arena, ((metadata_t *)object->data)->values) = value;
    }
    const field_t *entity_type = map_get(&fields->by_name, "dspace.entity.type");
    for (size_t i = 0; i < batch->objects.count; i++) {
        metadata_t *metadata = batch->objects.at[i]->data;
        const char *type = first_text(&metadata->values, entity_type);
        metadata->entity_type = text_is_blank(type) ? NULL : type;
    }
    if (text_equal(batch->kind->declared->name, "item"))
        virtual_add(request, batch);
    const field_t *title = map_get(&fields->by_name, "dc.title");
    bool is_admin = caller_of(request)->class == CALLER_ADMIN;
    for (size_t i = 0; i < batch->objects.count; i++) {
        metadata_t *metadata = batch->objects.at[i]->data;
        metadata->name = first_text(&metadata->values, title);
        keep_shown(batch->objects.at[i], is_admin);
    }
}

const metadata_t *metadata_of(const carrel_object_t *object) {
    static const metadata_t none;
    const carrel_resource_t *declared = object->kind->declared;
    bool has_metadata = declared->load == metadata_load || declared->finish == metadata_finish;
    return has_metadata && object->data ? object->data : &none;
}

const char *carrel_object_metadata(const carrel_object_t *object, const char *field, size_t index) {
    const metadata_values_t *values = &metadata_of(object)->values;
    for (size_t i = 0; i < values->count; i++)
        if (text_equal(values->at[i].field->name, field)) // a field's values are together
            return i + index < values->count && values->at[i + index].field == values->at[i].field
                       ? (values->at[i + index].text ? values->at[i + index].text : "")
                       : NULL;
    return NULL;
}

void metadata_write(const carrel_object_t *object, carrel_json_t *json) {
    const metadata_values_t *values = &metadata_of(object)->values;
    carrel_json_open(json, "metadata");
    for (size_t i = 0; i < values->count; i++) {
        const metadata_value_t *value = &values->at[i];
        if (i == 0 || value[-1].field != value->field)
            carrel_json_open_array(json, value->field->name);
        carrel_json_open(json, NULL);
        carrel_json_text(json, "value", value->text);
        carrel_json_text(json, "language", value->language);
        carrel_json_text(json, "authority", value->authority);
        carrel_json_integer(json, "confidence", value->confidence);
        carrel_json_integer(json, "place", value->place);
        carrel_json_close(json);
        if (i + 1 == values->count || value[1].field != value->field)
            carrel_json_close_array(json);
    }
    carrel_json_close(json);
}

void metadata_write_named(carrel_request_t *request, const carrel_object_t *object, carrel_json_t *json) {
    (void)request;
    carrel_json_text(json, "name", metadata_of(object)->name);
    metadata_write(object, json);
}
