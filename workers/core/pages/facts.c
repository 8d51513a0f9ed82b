// What a page says of its node and of the site: name, metadata and welcome.
#include "core/pages/pages.h"

#include "common/settings.h"
#include "hal/objects.h"
#include "repository/metadata.h"
#include "runtime/request.h"

static void write_links(carrel_request_t *request, const carrel_object_t *node, carrel_json_t *json) {
    carrel_json_open(json, "_links");
    if (node)
        carrel_json_link(json, "resource", node->url);
    carrel_json_link(json, "self", request_url(request, "%s", request->path));
    carrel_json_close(json);
}

void pages_dso(carrel_request_t *request) {
    const carrel_object_t *node = node_require(request, CARREL_RECORD_ONLY);
    if (!node)
        return;
    const char *site_name = carrel_settings_text(carrel_request_settings(request), "dspace.name", NULL);
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_text(json, "id", node->id);
    carrel_json_text(json, "uuid", node->id);
    carrel_json_text(json, "name", node_is(node, "site") ? site_name : metadata_of(node)->name);
    carrel_json_text(json, "handle", carrel_object_column(node, "handle"));
    carrel_json_text(json, "type", node->kind->type);
    write_links(request, node, json);
    carrel_json_close(json);
}

void pages_metadata(carrel_request_t *request) {
    const carrel_object_t *node = node_require(request, CARREL_RECORD_ONLY);
    if (!node)
        return;
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    metadata_write(node, json);
    write_links(request, node, json);
    carrel_json_close(json);
}

void pages_config(carrel_request_t *request) {
    const char *name = carrel_request_segment(request, "name");
    if (!text_equal(name, "welcome")) {
        buffer_t *target = buffer_in(request->arena);
        buffer_add_text(target, "/api/config/properties/");
        url_add_segment(target, name);
        request_relay(request, buffer_text(target));
        return;
    }
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_text(json, "name", name);
    carrel_json_open_array(json, "values");
    carrel_json_text(json, NULL, settings_own_text(carrel_request_settings(request), "carrel.welcome"));
    carrel_json_close_array(json);
    carrel_json_text(json, "type", "property");
    write_links(request, NULL, json);
    carrel_json_close(json);
}
