// Takes the events that the UI and the broker report: views, downloads and searches.
#include "common/settings.h"
#include "runtime/request.h"
#include "runtime/sql.h"
#include "system/crawlers.h"
#include "system/system.h"
#include "system/tally.h"

#include <jansson.h>
#include <stdlib.h>
#include <strings.h>

// Each is also the name of its table, but for a group.
static const char *const target_types[] = {"site",      "community", "collection", "item", "bundle",
                                           "bitstream", "eperson",   "group",      NULL};

// A file counts unless it is in a bundle that is not listed, as thumbnails are.
static const char target_sql[] =
    "select uuid, to_char(current_date, 'YYYY-MM-DD'),"
    "       coalesce((select bool_or(@value(filed.bundle_id, dc.title) = any($2::text[]))"
    "                 from bundle2bitstream filed where filed.bitstream_id = $1::uuid and $2::text[] <> '{}'), true)"
    "       and ($3::boolean or not pg_is_in_recovery()) and " TALLY_TABLE_ALLOWS(
        "insert") " from %s where uuid = $1::uuid";

void events_index(carrel_request_t *request) {
    const char *url = request_url(request, "/api/statistics");
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_text(json, "id", NULL);
    carrel_json_text(json, "type", "statistics");
    carrel_json_open(json, "_links");
    json_link_below(json, "viewevents", url, "viewevents");
    json_link_below(json, "searchevents", url, "searchevents");
    carrel_json_link(json, "self", url);
    carrel_json_close(json);
    carrel_json_close(json);
}

// As DSpace does, answers with the event itself.
static void acknowledge(carrel_request_t *request, const json_t *event, const char *type,
                        const char *const *members) {
    carrel_json_t *json = carrel_reply_json(request);
    carrel_reply_status(request, 201);
    carrel_json_open(json, NULL);
    for (; *members; members++) {
        char *value = json_dumps(json_object_get(event, *members), JSON_COMPACT | JSON_ENCODE_ANY);
        json_raw(json, *members, value);
        free(value);
    }
    carrel_json_text(json, "type", type);
    carrel_json_close(json);
}

static const char *counted_bundles(carrel_request_t *request) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    static const char key[] = "solr-statistics.query.filter.bundles";
    if (!settings_has(settings, key))
        return "{ORIGINAL}";
    const char *const *names = carrel_settings_list(settings, key);
    size_t count = 0;
    while (names[count] && *names[count])
        count++;
    return sql_array(request->arena, names, count);
}

void events_post_view(carrel_request_t *request) {
    const json_t *event = system_leave_to_upstream(request) ? NULL : system_json_body(request);
    if (!event)
        return;
    const char *id = json_string_value(json_object_get(event, "targetId"));
    const char *given_type = json_string_value(json_object_get(event, "targetType"));
    const char *type = given_type ? text_lower(request->arena, given_type) : "";
    if (!id || !text_in(target_types, type)) {
        carrel_fail(request, 400, "A view event needs a targetId, and a targetType such as \"item\"");
        return;
    }
    if (!text_is_uuid(id)) {
        carrel_fail(request, 422, "The targetId must be a UUID");
        return;
    }
    const char *sql =
        arena_format(request->arena, target_sql, text_equal(type, "group") ? "epersongroup" : type);
    // A standby takes no counts, unless it is only a replica that this read was sent to.
    bool has_primary = carrel_settings_text(carrel_request_settings(request), "carrel.db.replicas", NULL);
    carrel_rows_t *target = carrel_query(
        request, sql, CARREL_VALUES(id, counted_bundles(request), has_primary ? "true" : "false"));
    if (!carrel_rows_count(target)) {
        carrel_fail(request, 422, "There is no %s with the id %s", type, id);
        return;
    }
    if (carrel_rows_boolean(target, 0, 2) && !crawlers_include(carrel_request_header(request, "User-Agent")))
        tally_add(request, carrel_rows_text(target, 0, 0), carrel_rows_text(target, 0, 1));
    acknowledge(request, event, "viewevent", (const char *[]){"targetId", "targetType", "referrer", NULL});
}

// No report of the API shows searches, so none is kept.
void events_post_search(carrel_request_t *request) {
    const json_t *event = system_leave_to_upstream(request) ? NULL : system_json_body(request);
    if (!event)
        return;
    const char *order = json_string_value(json_object_get(json_object_get(event, "sort"), "order"));
    if (!json_is_object(json_object_get(event, "page")))
        carrel_fail(request, 400, "A search event needs a page");
    else if (!order || (strcasecmp(order, "asc") != 0 && strcasecmp(order, "desc") != 0))
        carrel_fail(request, 400, "A search event needs a sort whose order is asc or desc");
    else
        acknowledge(request, event, "searchevent",
                    (const char *[]){"query", "scope", "configuration", "dsoType", "clickedObject",
                                     "appliedFilters", "sort", "page", NULL});
}
