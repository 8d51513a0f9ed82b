// The root document, with the links of every worker type that is live.
#include "core/core.h"

#include "common/settings.h"
#include "hal/description.h"
#include "runtime/request.h"

#include <jansson.h>

static void write_link(carrel_request_t *request, const char *rel, const char *path, carrel_json_t *json) {
    carrel_json_open(json, rel);
    carrel_json_text(json, "href", request_url(request, "%s", path));
    if (strchr(path, '{'))
        carrel_json_boolean(json, "templated", true);
    carrel_json_close(json);
}

static void add_links(json_t *links, const char *description) {
    json_t *parsed = json_loads(description, 0, NULL);
    json_object_update_missing(links, json_object_get(parsed, "links"));
    json_decref(parsed);
}

static void write_links(carrel_request_t *request, carrel_json_t *json) {
    json_t *links = json_object();
    // The built-in types are listed even while a pool is down, since the UI reads the root only once.
    add_links(links, description_links(request->runtime, request->arena));
    for (size_t i = 0; i < request->message->catalog.count; i++)
        add_links(links, request->message->catalog.at[i].value);
    json_object_set_new(links, "self", json_string("/api"));
    const char *rel;
    json_t *path;
    json_object_foreach(links, rel, path) {
        if (json_is_string(path))
            write_link(request, rel, json_string_value(path), json);
    }
    json_decref(links);
}

void root_answer(carrel_request_t *request) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_text(json, "dspaceUI", carrel_settings_text(settings, "dspace.ui.url", NULL));
    carrel_json_text(json, "dspaceName", carrel_settings_text(settings, "dspace.name", NULL));
    carrel_json_text(json, "dspaceServer", settings_server_url(settings));
    carrel_json_text(json, "dspaceVersion", "DSpace 9.3");
    carrel_json_text(json, "type", "root");
    carrel_json_open(json, "_links");
    write_links(request, json);
    carrel_json_close(json);
    carrel_json_close(json);
}
