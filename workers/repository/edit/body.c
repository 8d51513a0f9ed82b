// Reads the bodies of writes.
#include "repository/edit/body.h"

#include "hal/registry.h"
#include "repository/edit/target.h"
#include "repository/edit/values.h"
#include "runtime/request.h"

static void release(void *json) {
    json_decref(json);
}

json_t *body_parse(carrel_request_t *request, const char *text, size_t size, json_type type, int status) {
    size_t mark = size >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    json_error_t error;
    json_t *json = json_loadb(text + mark, size - mark, JSON_DECODE_ANY, &error);
    if (!json) {
        carrel_fail(request, status, "The JSON is broken at line %d, column %d: %s", error.line, error.column,
                    error.text);
        return NULL;
    }
    arena_on_free(request->arena, release, json);
    if (json_typeof(json) != type)
        carrel_fail(request, status, "The JSON must be %s", type == JSON_ARRAY ? "an array" : "an object");
    return carrel_failed(request) ? NULL : json;
}

json_t *body_object(carrel_request_t *request, int status) {
    size_t size;
    const char *text = carrel_request_body(request, &size);
    return body_parse(request, text, size, JSON_OBJECT, status);
}

static const json_t *member(const json_t *object, const char *key) {
    const json_t *json = json_object_get(object, key);
    return json_is_null(json) ? NULL : json;
}

const char *body_text(carrel_request_t *request, const json_t *object, const char *key) {
    const json_t *json = member(object, key);
    if (json_is_integer(json))
        return arena_format(request->arena, "%" JSON_INTEGER_FORMAT, json_integer_value(json));
    if (json && !json_is_string(json))
        carrel_fail(request, 422, "\"%s\" must be a string", key);
    return json_string_value(json);
}

bool body_boolean(carrel_request_t *request, const json_t *object, const char *key, bool fallback) {
    const json_t *json = member(object, key);
    bool value = json ? json_is_true(json) : fallback;
    if (json && !json_is_boolean(json) &&
        !(json_is_string(json) && text_to_boolean(json_string_value(json), &value)))
        carrel_fail(request, 422, "\"%s\" must be true or false", key);
    return value;
}

int64_t body_integer(carrel_request_t *request, const json_t *object, const char *key, int64_t fallback) {
    const json_t *json = member(object, key);
    int64_t value = json ? json_integer_value(json) : fallback;
    bool is_number =
        json_is_integer(json) || (json_is_string(json) && text_to_integer(json_string_value(json), &value));
    if (json && (!is_number || value != (int32_t)value))
        carrel_fail(request, 422, "\"%s\" must be a whole number", key);
    return value;
}

static const char *clean_or_null(carrel_request_t *request, const char *text) {
    return text_is_blank(text) ? NULL : values_clean(request->arena, text);
}

bool body_value(carrel_request_t *request, const field_t *field, const json_t *json,
                metadata_value_t *value) {
    const char *text = json_is_string(json) ? json_string_value(json) : body_text(request, json, "value");
    const char *language = body_text(request, json, "language");
    *value = (metadata_value_t){.field = field,
                                .text = text ? values_clean(request->arena, text) : NULL,
                                .language = language ? values_clean(request->arena, language) : NULL,
                                .authority = clean_or_null(request, body_text(request, json, "authority")),
                                .confidence = body_integer(request, json, "confidence", CONFIDENCE_UNSET),
                                .place = body_integer(request, json, "place", -1)};
    return json_is_object(json) || json_is_string(json);
}

static bool is_set(carrel_request_t *request, const char *prefix, const field_t *field) {
    return carrel_settings_boolean(carrel_request_settings(request),
                                   arena_format(request->arena, "%s.%s", prefix, field->name), false);
}

void body_check_authority(carrel_request_t *request, metadata_value_t *value,
                          const metadata_values_t *stored) {
    bool is_controlled = is_set(request, "authority.controlled", value->field);
    bool is_lacking =
        is_controlled && !value->authority && is_set(request, "authority.required", value->field);
    bool is_needless = !is_controlled && (value->authority || value->confidence != CONFIDENCE_UNSET);
    if (value_relationship(value) || (!is_lacking && !is_needless))
        return;
    for (size_t i = 0; stored && i < stored->count; i++)
        if (value_equals(&stored->at[i], value))
            return;
    if (is_lacking)
        carrel_fail(request, 400, "A value of %s needs an authority", value->field->name);
    value->authority = NULL;
    value->confidence = CONFIDENCE_UNSET;
}

static void read_field(carrel_request_t *request, const field_t *field, const json_t *list,
                       const metadata_values_t *stored, metadata_values_t *values) {
    if (!json_is_array(list))
        carrel_fail(request, 422, "The values of %s must be an array", field->name);
    for (size_t i = 0; i < json_array_size(list) && request_keep_alive(request); i++) {
        metadata_value_t value;
        if (!body_value(request, field, json_array_get(list, i), &value))
            carrel_fail(request, 422, "Each value of %s must be an object with a \"value\"", field->name);
        value.place = value.place < 0 ? INT64_MAX : value.place;
        value.arrival = (int64_t)i;
        body_check_authority(request, &value, stored);
        if (value.text)
            *ARRAY_PUSH(request->arena, *values) = value;
    }
}

metadata_values_t body_values(carrel_request_t *request, const fields_t *fields, json_t *metadata,
                              const metadata_values_t *stored) {
    metadata_values_t values = {0};
    if (metadata && !json_is_null(metadata) && !json_is_object(metadata))
        carrel_fail(request, 422, "The metadata must be an object with an array of values for each field");
    for (void *at = json_object_iter(metadata); at; at = json_object_iter_next(metadata, at)) {
        const field_t *field = map_get(&fields->by_name, json_object_iter_key(at));
        if (field)
            read_field(request, field, json_object_iter_value(at), stored, &values);
        else
            carrel_fail(request, 422, "The metadata field \"%.200s\" does not exist",
                        json_object_iter_key(at));
    }
    metadata_sort(&values);
    return values;
}

metadata_values_t body_metadata(carrel_request_t *request, const json_t *object) {
    return body_values(request, fields_of(request), json_object_get(object, "metadata"), NULL);
}

static const char *follow(carrel_request_t *request, const char *resource, const char *line, int status) {
    size_t size = strlen(line);
    const char *url = arena_copy(request->arena, line, size - (line[size - 1] == '/'));
    const char *id = NULL;
    const kind_t *kind = registry_resolve_url(registry_of(request->runtime), request->arena, url, &id);
    if (kind && text_equal(kind->declared->name, resource))
        return target_refer(request, resource, id, status);
    carrel_fail(request, status, "\"%.300s\" is not the URL of any %s", line, resource);
    return NULL;
}

texts_t body_links(carrel_request_t *request, const char *resource, int status) {
    texts_t lines = text_split(request->arena, carrel_request_body(request, &(size_t){0}), "\r\n");
    texts_t ids = {0};
    for (size_t i = 0; i < lines.count && !carrel_failed(request); i++)
        if (*lines.at[i] != '#')
            *ARRAY_PUSH(request->arena, ids) = follow(request, resource, lines.at[i], status);
    if (!ids.count)
        carrel_fail(request, status, "The body must be a text/uri-list with the URL of each %s", resource);
    return carrel_failed(request) ? (texts_t){0} : ids;
}

const char *body_link(carrel_request_t *request, const char *resource, int status) {
    texts_t ids = body_links(request, resource, status);
    if (ids.count > 1)
        carrel_fail(request, status, "The body must have the URL of only one %s", resource);
    return ids.count == 1 ? ids.at[0] : NULL;
}
