// Puts an OpenAPI document together, and reads descriptions with care.
#include "hal/openapi.h"

#include "common/text.h"
#include "hal/openapi/draft.h"

#include <stdlib.h>

enum { LONGEST_NAME = 100, LONGEST_TEXT = 1000, MOST_ELEMENTS = 2000, LARGEST_DESCRIPTION = 1024 * 1024 };

extern const char openapi_base[];

const char *draft_text(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_string_length(value) <= LONGEST_TEXT ? json_string_value(value) : NULL;
}

bool draft_is_name(const char *text) {
    return text && *text && strlen(text) <= LONGEST_NAME &&
           !text[strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-")];
}

const char *draft_name(const json_t *object, const char *key) {
    const char *text = draft_text(object, key);
    return draft_is_name(text) ? text : NULL;
}

bool draft_flag(const json_t *object, const char *key) {
    return json_is_true(json_object_get(object, key));
}

size_t draft_count(const json_t *array) {
    return json_array_size(array) < MOST_ELEMENTS ? json_array_size(array) : MOST_ELEMENTS;
}

json_t *draft_reference(const draft_t *self, const char *section, const char *name) {
    return json_pack("{ss}", "$ref", arena_format(self->arena, "#/components/%s/%s", section, name));
}

static void add_description(draft_t *self, const char *prefix, const char *text) {
    json_t *description = json_loads(text, 0, NULL);
    self->description = description;
    self->prefix = prefix;
    draft_add_schemas(self);
    draft_add_operations(self);
    json_decref(description);
}

const char *openapi_document(arena_t *arena, const openapi_source_t *source) {
    json_t *document = json_loads(openapi_base, 0, NULL);
    json_t *components = json_object_get(document, "components");
    json_object_set_new(json_object_get(document, "info"), "title", json_string(source->title));
    json_object_set_new(document, "servers", json_pack("[{ss}]", "url", source->server_url));
    draft_t self = {arena, json_object_get(document, "paths"), json_object_get(components, "schemas"),
                    json_object_get(components, "parameters")};
    add_description(&self, "", source->own);
    for (size_t i = 0; i < source->others.count; i++) {
        const pair_t *other = &source->others.at[i];
        if (draft_is_name(other->name) && strlen(other->value) <= LARGEST_DESCRIPTION)
            add_description(&self, arena_format(arena, "%s.", other->name), other->value);
    }
    char *text = json_dumps(document, JSON_COMPACT);
    json_decref(document);
    arena_on_free(arena, free, text);
    return text;
}
