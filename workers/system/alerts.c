// The system-wide alert, which the UI shows as a banner on every page.
#include "common/text.h"
#include "repository/caller.h"
#include "runtime/request.h"
#include "system/system.h"

#include "hal/objects.h"

#include <ctype.h>
#include <jansson.h>

const carrel_resource_t alert_resource = {
    .name = "systemwidealert",
    .path = "system/systemwidealerts",
    .summary = "A message to all users, such as a warning of maintenance",
    .id = CARREL_INTEGER,
    .sql =
        "select alert_id as id, alert_id as \"alertId\", message, coalesce(active, false) as active,"
        "       coalesce(allow_sessions, 'all') as \"allowSessions\","
        "       @instant(countdown_to at time zone 'UTC') as \"countdownTo\" "
        "from systemwidealert",
    .readable =
        "@is_admin() or exists (select from systemwidealert shown where shown.alert_id = target.id and shown.active)",
    .shared = true,
    .properties = (const carrel_property_t[]){{"alertId", CARREL_INTEGER},
                                              {"message"},
                                              {"allowSessions"},
                                              {"countdownTo"},
                                              {"active", CARREL_BOOLEAN},
                                              {0}},
    .list = &(const carrel_search_t){.sql = "select alert_id as id from systemwidealert",
                                     .check = caller_require_admin},
    .searches = (const carrel_search_t[]){{"active", "The alerts that are being shown", .shared = true,
                                           .sql = "select alert_id as id from systemwidealert where active"},
                                          {0}},
};

// `sql` takes the message, the sessions, the countdown, whether it is active and the id, and returns the id.
static const char *store(carrel_request_t *request, const char *sql, const char *id) {
    const json_t *body = system_json_body(request);
    const char *message = json_string_value(json_object_get(body, "message"));
    const char *sessions = json_string_value(json_object_get(body, "allowSessions"));
    const json_t *countdown = json_object_get(body, "countdownTo");
    const char *moment = json_string_value(countdown);
    if (text_is_blank(message))
        carrel_fail(request, 422, "The alert needs a message");
    else if (sessions && !text_in((const char *[]){"all", "current", "admin", NULL}, sessions))
        carrel_fail(request, 422, "allowSessions must be all, current or admin");
    // PostgreSQL would also take words such as "infinity".
    else if (countdown && !json_is_null(countdown) && !(moment && isdigit((unsigned char)*moment)))
        carrel_fail(request, 422, "countdownTo must be null, or a moment such as 2030-01-31T18:00:00Z");
    if (carrel_failed(request))
        return NULL;
    const char *active = json_is_true(json_object_get(body, "active")) ? "true" : "false";
    carrel_rows_t *stored =
        carrel_query(request, sql, CARREL_VALUES(message, sessions ? sessions : "all", moment, active, id));
    return carrel_rows_text(stored, 0, 0);
}

void alert_create(carrel_request_t *request) {
    caller_require_admin(request);
    if (carrel_failed(request))
        return;
    // A site has one alert, also when two administrators save at once.
    carrel_query(request, "lock table systemwidealert in share row exclusive mode", CARREL_NO_VALUES);
    const char *id =
        store(request,
              "insert into systemwidealert (alert_id, message, allow_sessions, countdown_to, active) "
              "select nextval('alert_id_seq'), $1, $2, $3::timestamptz at time zone 'UTC', $4::boolean "
              "where not exists (select from systemwidealert) returning alert_id",
              NULL);
    if (!id) {
        carrel_fail(request, 400, "The site already has an alert; change that one with PUT");
        return;
    }
    carrel_reply_status(request, 201);
    carrel_reply_object(request, "systemwidealert", id);
}

void alert_replace(carrel_request_t *request) {
    caller_require_admin(request);
    const carrel_object_t *alert =
        carrel_require(request, "systemwidealert", carrel_request_segment(request, "id"));
    if (alert && !carrel_failed(request) &&
        store(request,
              "update systemwidealert set message = $1, allow_sessions = $2,"
              "       countdown_to = $3::timestamptz at time zone 'UTC', active = $4::boolean "
              "where alert_id = $5::int returning alert_id",
              alert->id))
        carrel_reply_object(request, "systemwidealert", alert->id);
}
