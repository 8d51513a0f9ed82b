// Tells a client who it is, and how it can log in.
#include "auth/auth.h"
#include "hal/reply.h"
#include "repository/caller.h"
#include "repository/credentials.h"
#include "repository/csrf.h"
#include "runtime/request.h"
#include "runtime/sql.h"

// The resource has this one object, whose content depends on the caller.
static const char only_id[] = "status";

static void load_status(carrel_request_t *request, carrel_batch_t *batch) {
    carrel_batch_at(batch, 0)->url = request_url(request, "/api/authn/status");
}

static void write_status(carrel_request_t *request, const carrel_object_t *status, carrel_json_t *json) {
    (void)status;
    carrel_json_text(json, "id", NULL);
    carrel_json_text(json, "authenticationMethod", credentials_of(request)->claims.method);
}

static void write_links(carrel_request_t *request, const carrel_object_t *status, carrel_json_t *json) {
    if (!caller_of(request)->person)
        json_link_below(json, "eperson", status->url, "eperson");
}

// A token may name a group that has been deleted since.
static void select_special_groups(carrel_request_t *request, const carrel_object_t *status,
                                  carrel_selection_t *selection) {
    (void)status;
    const texts_t *groups = &credentials_of(request)->special_groups;
    carrel_rows_t *rows =
        carrel_query(request, "select uuid from epersongroup where uuid = any($1::uuid[]) order by uuid",
                     CARREL_VALUES(sql_array(request->arena, groups->at, groups->count)));
    for (size_t row = 0; row < carrel_rows_count(rows); row++)
        carrel_selection_offer(selection, NULL, carrel_rows_text(rows, row, 0));
}

static const carrel_link_t links[] = {
    {.rel = "eperson", .to = "eperson", .column = "_person", .direct = true},
    {.rel = "specialGroups", .to = "group", .many = true, .select = select_special_groups},
    {0},
};

const carrel_resource_t status_resource = {
    .name = "status",
    .summary = "Who the caller is",
    .sql = "select 'status' as id, true as okay, @logged_in() as authenticated, ${person}::uuid as _person",
    .shared = true,
    .load = load_status,
    .write = write_status,
    .write_links = write_links,
    .properties = (const carrel_property_t[]){{"id"},
                                              {"okay", CARREL_BOOLEAN},
                                              {"authenticated", CARREL_BOOLEAN},
                                              {"authenticationMethod"},
                                              {0}},
    .links = links,
};

void status_challenge(carrel_request_t *request) {
    const char *challenge = credentials_methods(request)->challenge;
    if (*challenge)
        pairs_add(&request->lasting_headers, request->arena, "WWW-Authenticate", challenge);
}

void status_answer(carrel_request_t *request) {
    if (!caller_of(request)->person) {
        // Only the Java backend knows where its other methods send a browser.
        if (credentials_methods(request)->has_others &&
            carrel_settings_text(carrel_request_settings(request), "carrel.upstream", NULL))
            request_unserved(request, 503, "The site's ways of logging in need the Java backend");
        status_challenge(request);
    }
    if (!csrf_current(request))
        csrf_send(request, NULL);
    carrel_reply_object(request, "status", only_id);
}

static void answer_link(carrel_request_t *request, const carrel_link_t *link) {
    reply_link(request, registry_kind(registry_of(request->runtime), "status"), only_id, link);
}

void status_person(carrel_request_t *request) {
    answer_link(request, &links[0]);
}

void status_special_groups(carrel_request_t *request) {
    answer_link(request, &links[1]);
}

void status_csrf(carrel_request_t *request) {
    csrf_send(request, csrf_current(request));
    carrel_reply_header(request, "Cache-Control", "no-store");
}

void status_index(carrel_request_t *request) {
    const char *url = request_url(request, "/api/authn");
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_text(json, "id", NULL);
    carrel_json_text(json, "type", "authn");
    carrel_json_open(json, "_links");
    carrel_json_open(json, "login");
    carrel_json_text(json, "href", arena_format(request->arena, "%s/login{?user,password}", url));
    carrel_json_boolean(json, "templated", true);
    carrel_json_close(json);
    json_link_below(json, "logout", url, "logout");
    json_link_below(json, "status", url, "status");
    carrel_json_link(json, "self", url);
    carrel_json_close(json);
    carrel_json_close(json);
}
