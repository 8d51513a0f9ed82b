// The part of Spring's actuator that the UI's server and its health page ask for.
#include "common/settings.h"
#include "repository/caller.h"
#include "runtime/request.h"
#include "system/system.h"

// NULL if the Java backend answers.
static carrel_json_t *open_answer(carrel_request_t *request) {
    if (system_leave_to_upstream(request))
        return NULL;
    carrel_reply_header(request, "Content-Type", "application/json;charset=UTF-8");
    carrel_json_open(carrel_reply_json(request), NULL);
    return carrel_reply_json(request);
}

void health_answer_index(carrel_request_t *request) {
    carrel_json_t *json = open_answer(request);
    if (!json)
        return;
    const char *url = request_url(request, "/actuator");
    carrel_json_open(json, "_links");
    json_link_below(json, "health", url, "health");
    json_link_below(json, "info", url, "info");
    carrel_json_link(json, "self", url);
    carrel_json_close(json);
    carrel_json_close(json);
}

// Without its database, the statement fails the request with 503.
void health_answer_status(carrel_request_t *request) {
    carrel_json_t *json = open_answer(request);
    if (!json)
        return;
    carrel_rows_t *version =
        carrel_query(request, "select current_setting('server_version')", CARREL_NO_VALUES);
    carrel_json_text(json, "status", "UP");
    if (caller_of(request)->class == CALLER_ADMIN) {
        carrel_json_open(json, "components");
        carrel_json_open(json, "db");
        carrel_json_text(json, "status", "UP");
        carrel_json_open(json, "details");
        carrel_json_text(json, "database", "PostgreSQL");
        carrel_json_text(json, "version", carrel_rows_text(version, 0, 0));
        carrel_json_close(json);
        carrel_json_close(json);
        carrel_json_close(json);
    }
    carrel_json_close(json);
}

void health_answer_info(carrel_request_t *request) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    carrel_json_t *json = open_answer(request);
    if (!json)
        return;
    caller_require_admin(request);
    carrel_json_open(json, "app");
    carrel_json_text(json, "name", carrel_settings_text(settings, "dspace.name", ""));
    carrel_json_text(json, "version", "Carrel " CARREL_VERSION);
    carrel_json_text(json, "url", settings_server_url(settings));
    carrel_json_close(json);
    carrel_json_close(json);
}
