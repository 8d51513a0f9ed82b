// What several handlers of the worker type "system" do first.
#include "system/system.h"

#include "runtime/request.h"

#include <jansson.h>

bool system_leave_to_upstream(carrel_request_t *request) {
    if (!carrel_settings_text(carrel_request_settings(request), "carrel.upstream", NULL))
        return false;
    request_unserved(request, 404, "This endpoint is answered by DSpace's Java backend");
    return true;
}

static void release_json(void *json) {
    json_decref(json);
}

json_t *system_json_body(carrel_request_t *request) {
    size_t size;
    const char *body = carrel_request_body(request, &size);
    json_error_t error;
    json_t *json = json_loadb(body, size, 0, &error);
    if (!json) {
        carrel_fail(request, 422, "The body is not JSON: %s", error.text);
        return NULL;
    }
    arena_on_free(request->arena, release_json, json);
    if (!json_is_object(json)) {
        carrel_fail(request, 422, "The body must be a JSON object");
        return NULL;
    }
    return json;
}
