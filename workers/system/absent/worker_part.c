// The endpoints of features that Carrel lacks. Each answers as a DSpace does in which the feature is unused.
//
// The UI asks for these on ordinary pages, and stops with an error if the root document lacks their keys.
#include "hal/paging.h"
#include "repository/caller.h"
#include "repository/permission.h"
#include "runtime/request.h"
#include "system/system.h"

static bool admits(carrel_request_t *request, void (*require)(carrel_request_t *)) {
    if (!system_leave_to_upstream(request) && require)
        require(request);
    return !carrel_failed(request);
}

static void write_empty_page(carrel_request_t *request) {
    paging_t paging = {request->arena, request_url(request, "%s", request->path), &request->parameters,
                       page_parse(request->arena, &request->parameters)};
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_open(json, "_links");
    paging_write_list_links(&paging, json);
    carrel_json_close(json);
    paging_write_numbers(&paging, json);
    carrel_json_close(json);
}

static void empty(carrel_request_t *request) {
    if (admits(request, NULL))
        write_empty_page(request);
}

static void empty_for_users(carrel_request_t *request) {
    if (admits(request, caller_require_login))
        write_empty_page(request);
}

static void empty_for_admins(carrel_request_t *request) {
    if (admits(request, caller_require_admin))
        write_empty_page(request);
}

// A search for one object that finds none: 204.
static void nothing(carrel_request_t *request) {
    admits(request, NULL);
}

static void nothing_for_users(carrel_request_t *request) {
    admits(request, caller_require_login);
}

static void missing_for_users(carrel_request_t *request) {
    if (admits(request, caller_require_login))
        carrel_fail(request, 404, "There is none: this feature needs DSpace's Java backend");
}

static void missing_for_admins(carrel_request_t *request) {
    if (admits(request, caller_require_admin))
        missing_for_users(request);
}

static void unlisted(carrel_request_t *request) {
    request_unserved(request, 405, "These cannot be listed, and the feature needs DSpace's Java backend");
}

static void no_notifications(carrel_request_t *request) {
    const char *uuid = carrel_request_segment(request, "uuid");
    if (!admits(request, caller_require_login))
        return;
    carrel_rows_t *item = carrel_query(
        request, "select uuid, @is_admin() or @is_caller(submitter_id) from item where uuid = $1::uuid",
        CARREL_VALUES(uuid));
    if (!carrel_rows_count(item))
        carrel_fail(request, 404, "There is no item with the id %s", uuid);
    else if (!carrel_rows_boolean(item, 0, 1))
        carrel_deny(request);
    carrel_json_t *json = carrel_reply_json(request);
    carrel_reply_header(request, "Content-Type", "application/json;charset=UTF-8");
    carrel_json_open(json, NULL);
    json_raw(json, "notifyStatus", "[]");
    carrel_json_text(json, "itemuuid", carrel_rows_text(item, 0, 0));
    carrel_json_text(json, "type", "notifyrequests");
    carrel_json_close(json);
}

static void write_self_link(carrel_request_t *request, carrel_json_t *json) {
    carrel_json_open(json, "_links");
    carrel_json_link(json, "self", request_url(request, "%s", request->path));
    carrel_json_close(json);
}

static void not_harvested(carrel_request_t *request) {
    static const char *const unset[] = {
        "oai_source",     "oai_set_id",         "metadata_config_id", "harvest_message",
        "harvest_status", "harvest_start_time", "last_harvested",     NULL};
    const char *uuid = carrel_request_segment(request, "uuid");
    if (!admits(request, NULL) || !carrel_require(request, "collection", uuid))
        return;
    if (!permission_holds(request, "@may(WRITE, collection, $1::uuid)", uuid))
        carrel_deny(request);
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_text(json, "harvest_type", "NONE");
    for (const char *const *name = unset; *name; name++)
        carrel_json_text(json, *name, NULL);
    json_raw(json, "_embedded", "{\"harvestermetadata\":{\"configs\":[]}}");
    write_self_link(request, json);
    carrel_json_close(json);
}

static void no_access_conditions(carrel_request_t *request) {
    if (!admits(request, caller_require_login))
        return;
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_text(json, "id", "default");
    json_raw(json, "itemAccessConditionOptions", "[]");
    json_raw(json, "bitstreamAccessConditionOptions", "[]");
    carrel_json_text(json, "type", "bulkaccessconditionoption");
    write_self_link(request, json);
    carrel_json_close(json);
}

static const carrel_parameter_t by_uuid[] = {{"uuid", CARREL_UUID, .required = true}, {0}};
static const carrel_parameter_t by_target[] = {{"target", CARREL_UUID, .required = true}, {0}};

#define UNUSED_FEATURE "Answers as if the feature were unused, unless there is a Java backend"
#define LIST(category, name, handler)                                                                        \
    { .path = "/api/" category "/" name, .handle = (handler), .summary = UNUSED_FEATURE, .root_rel = (name) }
#define ROUTE(below, handler, wanted)                                                                        \
    { .path = "/api/" below, .handle = (handler), .summary = UNUSED_FEATURE, .parameters = (wanted) }

static const carrel_route_t routes[] = {
    // Scripts and processes
    LIST("system", "scripts", empty_for_users),
    ROUTE("system/scripts/:name", missing_for_admins, NULL),
    LIST("system", "processes", empty_for_admins),
    ROUTE("system/processes/:id", missing_for_users, NULL),
    ROUTE("system/processes/search/own", empty_for_users, NULL),
    ROUTE("system/processes/search/byProperty", empty_for_admins, NULL),

    // Submission
    LIST("submission", "workspaceitems", empty_for_admins),
    ROUTE("submission/workspaceitems/:id", missing_for_users, NULL),
    ROUTE("submission/workspaceitems/search/item", nothing, by_uuid),
    ROUTE("submission/workspaceitems/search/findBySubmitter", empty_for_users, by_uuid),
    LIST("submission", "duplicates", unlisted),
    ROUTE("submission/duplicates/search/findByItem", empty_for_users, by_uuid),
    LIST("config", "submissiondefinitions", empty_for_users),
    LIST("config", "submissionforms", empty_for_users),
    LIST("config", "submissionsections", empty_for_users),
    LIST("config", "submissionuploads", empty_for_users),
    LIST("config", "submissioncclicenses", empty_for_users),
    LIST("config", "submissioncoarnotifyconfigs", empty_for_users),
    LIST("config", "submissionaccessoptions", unlisted),
    LIST("config", "bulkaccessconditionoptions", empty_for_users),
    ROUTE("config/bulkaccessconditionoptions/default", no_access_conditions, NULL),

    // Harvesting and external sources
    ROUTE("core/collections/:uuid/harvester", not_harvested, NULL),
    ROUTE("core/entitytypes/search/findAllByAuthorizedExternalSource", empty, NULL),
    LIST("integration", "externalsources", empty),
    ROUTE("integration/externalsources/search/findByEntityType", empty, NULL),

    // Workflow
    LIST("workflow", "workflowitems", empty_for_admins),
    ROUTE("workflow/workflowitems/:id", missing_for_users, NULL),
    ROUTE("workflow/workflowitems/search/item", nothing, by_uuid),
    ROUTE("workflow/workflowitems/search/findBySubmitter", empty_for_admins, NULL),
    LIST("workflow", "claimedtasks", unlisted),
    ROUTE("workflow/claimedtasks/search/findByUser", empty_for_users, by_uuid),
    ROUTE("workflow/claimedtasks/search/findByItem", nothing_for_users, by_uuid),
    LIST("workflow", "pooltasks", unlisted),
    ROUTE("workflow/pooltasks/search/findByUser", empty_for_users, NULL),
    ROUTE("workflow/pooltasks/search/findByItem", nothing_for_users, by_uuid),
    LIST("config", "workflowdefinitions", empty_for_users),
    LIST("config", "workflowactions", unlisted),
    LIST("core", "supervisionorders", empty_for_admins),
    ROUTE("core/supervisionorders/search/byItem", empty_for_admins, by_uuid),

    // Corrections, quality assurance and suggestions
    LIST("config", "correctiontypes", empty_for_users),
    ROUTE("config/correctiontypes/search/findByItem", empty_for_users, by_uuid),
    ROUTE("config/correctiontypes/search/findByTopic", nothing_for_users, NULL),
    LIST("integration", "qualityassurancesources", empty_for_users),
    ROUTE("integration/qualityassurancesources/search/byTarget", empty_for_users, by_target),
    LIST("integration", "qualityassurancetopics", unlisted),
    ROUTE("integration/qualityassurancetopics/search/bySource", empty_for_users, NULL),
    ROUTE("integration/qualityassurancetopics/search/byTarget", empty_for_users, by_target),
    LIST("integration", "qualityassuranceevents", unlisted),
    ROUTE("integration/qualityassuranceevents/search/findByTopic", empty_for_users, NULL),
    LIST("integration", "suggestions", unlisted),
    LIST("integration", "suggestionsources", empty_for_admins),
    LIST("integration", "suggestiontargets", unlisted),
    ROUTE("integration/suggestiontargets/search/findBySource", empty_for_admins, NULL),
    ROUTE("integration/suggestiontargets/search/findByTarget", empty_for_users, by_target),

    // COAR Notify
    LIST("ldn", "notifyrequests", unlisted),
    ROUTE("ldn/notifyrequests/:uuid", no_notifications, NULL),
    LIST("ldn", "ldnservices", empty_for_users),
    LIST("ldn", "messages", empty_for_admins),
    LIST("config", "itemfilters", empty_for_admins),

    // Researcher profiles and ORCID
    LIST("eperson", "profiles", unlisted),
    ROUTE("eperson/profiles/:uuid", missing_for_users, NULL),
    LIST("eperson", "orcidqueues", unlisted),
    ROUTE("eperson/orcidqueues/search/findByProfileItem", empty_for_users, NULL),
    LIST("eperson", "orcidhistories", unlisted),

    // What sends mail
    LIST("core", "subscriptions", empty_for_admins),
    ROUTE("core/subscriptions/search/findByEPerson", empty_for_users, by_uuid),
    ROUTE("core/subscriptions/search/findByEPersonAndDso", empty_for_users, NULL),
    LIST("eperson", "registrations", unlisted),
    LIST("tools", "feedbacks", unlisted),
    LIST("tools", "itemrequests", unlisted),
    {0},
};

const carrel_worker_type_t system_absent_part = {CARREL_INTERFACE_VERSION, "system", .routes = routes};
