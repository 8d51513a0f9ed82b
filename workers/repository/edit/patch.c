// JSON Patch: reads one, and applies its operations on metadata.
#include "repository/edit/patch.h"

#include "common/memory.h"
#include "hal/registry.h"
#include "repository/edit/values.h"
#include "runtime/request.h"

#include <strings.h>

enum { MOST_OPERATIONS = 10000, VALUE_FRAME_BYTES = 64 };

// Where a path such as /metadata/dc.title/0/language leads.
typedef struct {
    const field_t *field; // NULL for all metadata
    size_t first, count;  // the field's values in the list
    bool has_index;
    size_t index; // among them; "-" is their count
    const char *property;
} spot_t;

patch_t patch_read(carrel_request_t *request) {
    size_t size;
    const char *text = carrel_request_body(request, &size);
    const json_t *list = body_parse(request, text, size, JSON_ARRAY, 400);
    if (json_array_size(list) > MOST_OPERATIONS)
        carrel_fail(request, 400, "A patch may have at most %d operations", MOST_OPERATIONS);
    patch_t patch = {0};
    for (size_t i = 0; i < json_array_size(list) && !carrel_failed(request); i++) {
        json_t *json = json_array_get(list, i);
        const char *op = json_string_value(json_object_get(json, "op"));
        const char *path = json_string_value(json_object_get(json, "path"));
        if (op && path)
            *ARRAY_PUSH(request->arena, patch) = (operation_t){
                text_lower(request->arena, op), path, json_string_value(json_object_get(json, "from")), json};
        else
            carrel_fail(request, 400, "Operation %zu of the patch lacks its \"op\" or its \"path\"", i + 1);
    }
    return carrel_failed(request) ? (patch_t){0} : patch;
}

bool operation_is(const operation_t *self, const char *op, const char *path) {
    return text_equal(self->op, op) && strcasecmp(self->path, path) == 0;
}

void operation_refuse(carrel_request_t *request, const operation_t *self) {
    carrel_fail(request, 400, "The operation \"%.20s\" on \"%.200s\" is not supported here", self->op,
                self->path);
}

const char *operation_text(carrel_request_t *request, const operation_t *self) {
    const char *text = json_string_value(json_object_get(self->json, "value"));
    if (!text)
        carrel_fail(request, 400, "The value for %.200s must be a string", self->path);
    return text;
}

bool operation_boolean(carrel_request_t *request, const operation_t *self) {
    const json_t *json = json_object_get(self->json, "value");
    bool value = json_is_true(json);
    if (!json_is_boolean(json) && !(json_is_string(json) && text_to_boolean(json_string_value(json), &value)))
        carrel_fail(request, 400, "The value for %.200s must be true or false", self->path);
    return value;
}

static bool is_on_metadata(const char *path) {
    const char *rest = path ? text_after(path, "/metadata") : NULL;
    return rest && (!*rest || *rest == '/');
}

static bool locate(carrel_request_t *request, const fields_t *fields, const metadata_values_t *values,
                   const char *path, spot_t *spot) {
    texts_t parts = is_on_metadata(path) ? text_split(request->arena, path, "/") : (texts_t){0};
    *spot = (spot_t){.has_index = parts.count > 2, .property = parts.count > 3 ? parts.at[3] : NULL};
    if (!parts.count || parts.count > 4)
        return carrel_fail(request, 400, "\"%.200s\" is not a path in the metadata", path ? path : "");
    if (parts.count == 1)
        return true;
    if (!(spot->field = map_get(&fields->by_name, parts.at[1])))
        return carrel_fail(request, 422, "The metadata field \"%.200s\" does not exist", parts.at[1]);
    while (spot->first < values->count && values->at[spot->first].field != spot->field)
        spot->first++;
    while (spot->first + spot->count < values->count &&
           values->at[spot->first + spot->count].field == spot->field)
        spot->count++;
    int64_t index = spot->has_index ? (int64_t)spot->count : 0;
    if (spot->has_index && !text_equal(parts.at[2], "-") &&
        (!text_to_integer(parts.at[2], &index) || index < 0))
        return carrel_fail(request, 400, "\"%.50s\" is not the index of a value", parts.at[2]);
    spot->index = (size_t)index;
    return true;
}

// The stored value at a spot, or NULL.
static metadata_value_t *stored_at(carrel_request_t *request, const metadata_values_t *values,
                                   const spot_t *spot) {
    metadata_value_t *value = spot->index < spot->count ? &values->at[spot->first + spot->index] : NULL;
    if (!value)
        carrel_fail(request, 422, "%s has no value at index %zu", spot->field->name, spot->index);
    else if (value_relationship(value))
        carrel_fail(request, 422,
                    "That value of %s comes from relationship %s; change or delete that instead",
                    spot->field->name, value_relationship(value));
    return carrel_failed(request) ? NULL : value;
}

static void insert(carrel_request_t *request, metadata_values_t *values, spot_t *spot,
                   metadata_value_t value) {
    spot->index = spot->index < spot->count ? spot->index : spot->count;
    values_insert(request->arena, values, spot->first + spot->index, value);
    spot->index++;
    spot->count++;
}

static bool read_value(carrel_request_t *request, const spot_t *spot, const json_t *json,
                       metadata_value_t *value) {
    if (!body_value(request, spot->field, json, value) || !value->text)
        carrel_fail(request, 400, "The operation lacks a value for %s", spot->field->name);
    return !carrel_failed(request);
}

// `json` is one value or an array of them.
static void add(carrel_request_t *request, metadata_values_t *values, spot_t *spot, const json_t *json,
                const metadata_values_t *stored) {
    size_t count = json_is_array(json) ? json_array_size(json) : 1;
    for (size_t i = 0; i < count && request_keep_alive(request); i++) {
        metadata_value_t value;
        if (!read_value(request, spot, json_is_array(json) ? json_array_get(json, i) : json, &value))
            return;
        body_check_authority(request, &value, stored);
        insert(request, values, spot, value);
    }
}

// Returns the values that the field had.
static metadata_values_t clear(arena_t *arena, metadata_values_t *values, spot_t *spot) {
    metadata_values_t cleared = {0};
    for (; spot->count; spot->count--) {
        *ARRAY_PUSH(arena, cleared) = values->at[spot->first + spot->count - 1];
        values_remove(values, spot->first + spot->count - 1);
    }
    return cleared;
}

static void replace_property(carrel_request_t *request, const operation_t *operation, const char *property,
                             metadata_value_t *value) {
    const char *text = body_text(request, operation->json, "value");
    if (text_equal(property, "value"))
        value->text = text ? text : operation_text(request, operation);
    else if (text_equal(property, "language"))
        value->language = text;
    else if (text_equal(property, "authority"))
        value->authority = text;
    else if (text_equal(property, "confidence"))
        value->confidence = body_integer(request, operation->json, "value", CONFIDENCE_UNSET);
    else
        operation_refuse(request, operation);
}

static void replace(carrel_request_t *request, const operation_t *operation, metadata_values_t *values,
                    spot_t *spot) {
    const json_t *json = json_object_get(operation->json, "value");
    if (!spot->has_index) {
        metadata_values_t cleared = clear(request->arena, values, spot);
        add(request, values, spot, json, &cleared);
        return;
    }
    metadata_value_t *value = stored_at(request, values, spot);
    if (value && spot->property)
        replace_property(request, operation, spot->property, value);
    else if (value)
        read_value(request, spot, json_is_array(json) ? json_array_get(json, 0) : json, value);
    if (value && value_relationship(value))
        carrel_fail(request, 422, "Only a relationship can give a value the authority \"%.100s\"",
                    value->authority);
}

static void move_or_copy(carrel_request_t *request, const fields_t *fields, const operation_t *operation,
                         metadata_values_t *values, spot_t *to) {
    bool moves = text_equal(operation->op, "move");
    spot_t from;
    if (!locate(request, fields, values, operation->from, &from))
        return;
    if (from.field != to->field || !from.has_index || from.property) {
        carrel_fail(request, 400, "\"from\" must be one value of %s", to->field->name);
        return;
    }
    if (from.index >= from.count || (moves && to->index > to->count)) {
        carrel_fail(request, moves ? 400 : 422, "%s has only %zu values", to->field->name, to->count);
        return;
    }
    metadata_value_t value = values->at[from.first + from.index];
    if (moves) {
        values_remove(values, from.first + from.index);
        to->count--;
    } else if (value_relationship(&value)) {
        value.authority = NULL;
    }
    to->index = to->has_index ? to->index : to->count;
    insert(request, values, to, value);
}

void patch_metadata(carrel_request_t *request, const fields_t *fields, const operation_t *operation,
                    metadata_values_t *values) {
    const char *op = operation->op;
    json_t *json = json_object_get(operation->json, "value");
    spot_t spot;
    if (!locate(request, fields, values, operation->path, &spot))
        return;
    bool is_whole = spot.field && !spot.property;
    if (!spot.field && text_equal(op, "replace") && json)
        *values =
            body_values(request, fields, json_is_array(json) && !json_array_size(json) ? NULL : json, values);
    else if (spot.field && text_equal(op, "replace"))
        replace(request, operation, values, &spot);
    else if (is_whole && text_equal(op, "add"))
        add(request, values, &spot, json, NULL);
    else if (is_whole && (text_equal(op, "move") || text_equal(op, "copy")))
        move_or_copy(request, fields, operation, values, &spot);
    else if (!is_whole || !text_equal(op, "remove"))
        operation_refuse(request, operation);
    else if (!spot.has_index)
        clear(request->arena, values, &spot);
    else if (stored_at(request, values, &spot))
        values_remove(values, spot.first + spot.index);
}

// About what they take in an answer. It stops past `most`, since many copies of one text may be among them.
static size_t size_of(const metadata_values_t *values, size_t most) {
    size_t size = 0;
    for (size_t i = 0; i < values->count && size <= most; i++) {
        const char *texts[] = {values->at[i].text, values->at[i].language, values->at[i].authority};
        size += VALUE_FRAME_BYTES;
        for (size_t t = 0; t < COUNT_OF(texts); t++)
            size += texts[t] ? strlen(texts[t]) : 0;
    }
    return size;
}

// A small patch can copy a large value thousands of times, or have it read again after each other operation.
// `spent` adds up one patch's revisions. An object that is too large already can still be made smaller.
static bool is_affordable(carrel_request_t *request, const revision_t *revision, size_t *spent) {
    size_t limit = registry_of(request->runtime)->limits.bytes;
    size_t before = size_of(&revision->before, SIZE_MAX);
    size_t most = before > limit ? before : limit;
    *spent += size_of(&revision->after, most);
    return *spent <= most ||
           carrel_fail(request, 400,
                       "The patch would write more than %zu bytes of metadata (carrel.limit.bytes)", limit);
}

void patch_object(carrel_request_t *request, const char *id, patch_handler_t *handler) {
    patch_t patch = patch_read(request);
    size_t spent = 0;
    for (size_t i = 0; i < patch.count && !carrel_failed(request);) {
        if (!is_on_metadata(patch.at[i].path)) {
            if (!handler || !handler(request, id, &patch.at[i]))
                operation_refuse(request, &patch.at[i]);
            i++;
            continue;
        }
        // Another kind of operation may itself add metadata, so each run of these is stored before the next.
        revision_t revision = values_of(request, id);
        for (; i < patch.count && is_on_metadata(patch.at[i].path) && request_keep_alive(request); i++)
            patch_metadata(request, fields_of(request), &patch.at[i], &revision.after);
        if (!carrel_failed(request) && is_affordable(request, &revision, &spent))
            values_store(request, &revision, 1);
    }
}
