// The settings that rest.properties.exposed makes public.
#include "auth/auth.h"
#include "common/settings.h"

static void load_properties(carrel_request_t *request, carrel_batch_t *batch) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    for (size_t i = 0; i < carrel_batch_count(batch); i++) {
        carrel_object_t *property = carrel_batch_at(batch, i);
        const char *key = carrel_object_id(property);
        if (text_in(carrel_settings_list(settings, "rest.properties.exposed"), key) &&
            settings_has(settings, key))
            carrel_object_set_access(property, CARREL_READABLE);
    }
}

static void write_property(carrel_request_t *request, const carrel_object_t *property, carrel_json_t *json) {
    const char *key = carrel_object_id(property);
    carrel_json_text(json, "name", key);
    carrel_json_open_array(json, "values");
    for (const char *const *value = carrel_settings_list(carrel_request_settings(request), key); *value;
         value++)
        carrel_json_text(json, NULL, *value);
    carrel_json_close_array(json);
}

const carrel_resource_t property_resource = {
    .name = "property",
    .path = "config/properties",
    .summary = "A setting that the site makes public",
    .load = load_properties,
    .write = write_property,
    .properties = (const carrel_property_t[]){{"name"}, {"values", CARREL_ARRAY}, {0}},
};
