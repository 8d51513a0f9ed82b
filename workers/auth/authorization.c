// Authorizations: that a person has a feature on an object. Their ids are [person_]feature_type_object.
#include "auth/auth.h"
#include "auth/decision.h"
#include "common/settings.h"
#include "hal/selection.h"
#include "repository/caller.h"
#include "runtime/query.h"
#include "runtime/request.h"

// By its type, or by its path with a dot, since DSpace's clients use both.
static const subject_t *subject_named(arena_t *arena, const char *name) {
    char *path = arena_copy_text(arena, name);
    if (strchr(path, '.'))
        *strchr(path, '.') = '/';
    for (const subject_t *const *subject = subjects; *subject; subject++)
        if (text_equal((*subject)->type, name) || text_equal((*subject)->path, path))
            return *subject;
    return NULL;
}

static bool add_id(arena_t *arena, question_t *question, const char *text) {
    const char *id = question->subject ? id_canonical(arena, question->subject->id, text) : NULL;
    if (id)
        *ARRAY_PUSH(arena, question->ids) = id;
    return id != NULL;
}

// Anyone may ask about someone who is not logged in.
static bool may_ask_about(carrel_request_t *request, const char *person) {
    const caller_t *caller = caller_of(request);
    return !person || caller->class == CALLER_ADMIN || text_equal(caller->person, person);
}

static bool is_known(carrel_request_t *request, const char *person) {
    return !person || text_equal(caller_of(request)->person, person) ||
           carrel_rows_count(
               query_shared(request, "select from eperson where uuid = $1::uuid", CARREL_VALUES(person)));
}

static const char *id_of(arena_t *arena, const grant_t *grant) {
    return arena_format(arena, "%s%s%s_%s_%s", grant->person ? grant->person : "", grant->person ? "_" : "",
                        grant->feature->name, grant->subject->type, grant->id);
}

static bool parse_id(arena_t *arena, const char *id, question_t *question) {
    texts_t parts = text_split(arena, id, "_");
    if (parts.count != 3 && (parts.count != 4 || !text_is_uuid(parts.at[0])))
        return false;
    const char **last = parts.at + parts.count - 3;
    *question = (question_t){.person = parts.count == 4 ? text_lower(arena, parts.at[0]) : NULL,
                             .subject = subject_named(arena, last[1]),
                             .features = {last, 1}};
    return add_id(arena, question, last[2]);
}

static void grant_to(carrel_object_t *authorization, grant_t *grant) {
    authorization->data = grant;
    authorization->access = CARREL_READABLE;
}

// Those that a search found are decided already.
static void finish_authorizations(carrel_request_t *request, carrel_batch_t *batch) {
    for (size_t i = 0; i < carrel_batch_count(batch); i++) {
        carrel_object_t *authorization = carrel_batch_at(batch, i);
        question_t question;
        if (authorization->data || !parse_id(request->arena, authorization->id, &question))
            continue;
        if (!may_ask_about(request, question.person)) {
            authorization->access = CARREL_DENIED;
        } else if (is_known(request, question.person)) {
            grants_t grants = decision_make(request, &question);
            if (grants.count)
                grant_to(authorization, grants.at);
        }
    }
}

static texts_t list_parameter(carrel_request_t *request, const char *name) {
    texts_t all = {0};
    for (size_t i = 0; i < request->parameters.count; i++) {
        if (!text_equal(request->parameters.at[i].name, name))
            continue;
        texts_t values = text_split(request->arena, request->parameters.at[i].value, ",");
        for (size_t at = 0; at < values.count; at++)
            *ARRAY_PUSH(request->arena, all) = values.at[at];
    }
    return all;
}

static void answer(carrel_request_t *request, question_t *question, carrel_selection_t *selection) {
    const char *person = carrel_request_parameter(request, "eperson");
    question->person =
        text_is_blank(person) ? caller_of(request)->person : text_lower(request->arena, person);
    question->features = list_parameter(request, "feature");
    if (!may_ask_about(request, question->person))
        carrel_deny(request);
    if (carrel_failed(request) || !is_known(request, question->person))
        return;
    grants_t grants = decision_make(request, question);
    for (size_t i = 0; i < grants.count; i++) {
        const char *id = id_of(request->arena, &grants.at[i]);
        size_t before = selection->targets.count;
        carrel_selection_offer(selection, NULL, id);
        if (selection->targets.count > before)
            grant_to(objects_want(request, selection->kind, id), &grants.at[i]);
    }
}

// The UI's server side may know the API by another URL.
static const char *path_in_uri(carrel_request_t *request, const char *uri) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    const char *other = carrel_settings_text(settings, "dspace.server.ssr.url", NULL);
    const char *path = text_after(uri, settings_server_url(settings));
    if ((!path || *path != '/') && other)
        path = text_after(uri, other);
    return path ? arena_copy(request->arena, path, strcspn(path, "?#")) : "";
}

static void select_by_uri(carrel_request_t *request, carrel_selection_t *selection) {
    texts_t parts =
        text_split(request->arena, path_in_uri(request, carrel_request_parameter(request, "uri")), "/");
    question_t question = {0};
    if (parts.count == 4 && text_equal(parts.at[0], "api"))
        question.subject =
            subject_named(request->arena, arena_format(request->arena, "%s.%s", parts.at[1], parts.at[2]));
    if (question.subject && add_id(request->arena, &question, parts.at[3]))
        answer(request, &question, selection);
    else
        carrel_fail(request, 400, "The parameter \"uri\" must be the self link of an object, such as %s",
                    request_url(request, "/api/core/items/<uuid>"));
}

static void select_by_ids(carrel_request_t *request, carrel_selection_t *selection) {
    question_t question = {.subject =
                               subject_named(request->arena, carrel_request_parameter(request, "type"))};
    if (!question.subject)
        carrel_fail(request, 400, "The parameter \"type\" must be a type with features, such as core.item");
    texts_t ids = list_parameter(request, "uuid");
    if (!ids.count)
        carrel_fail(request, 400, "Required Parameter[uuid] Missing");
    for (size_t i = 0; i < ids.count; i++)
        if (!add_id(request->arena, &question, ids.at[i]))
            carrel_fail(request, 400, "The parameter \"uuid\" has \"%.100s\", which is not an id", ids.at[i]);
    if (!carrel_failed(request))
        answer(request, &question, selection);
}

static const carrel_search_t searches[] = {
    {"object", "The features that the caller has on an object; all of them unless some are named",
     (const carrel_parameter_t[]){
         {"uri", .required = true}, {"eperson", CARREL_UUID}, {"feature", .repeated = true}, {0}},
     .select = select_by_uri},
    {"objects", "The same for several objects of one type",
     (const carrel_parameter_t[]){{"uuid", .required = true, .repeated = true},
                                  {"type", .required = true},
                                  {"eperson", CARREL_UUID},
                                  {"feature", .repeated = true},
                                  {0}},
     .select = select_by_ids},
    {0},
};

static void select_person(carrel_request_t *request, const carrel_object_t *self,
                          carrel_selection_t *selection) {
    (void)request;
    carrel_selection_add(selection, NULL, ((const grant_t *)self->data)->person);
}

static void select_feature(carrel_request_t *request, const carrel_object_t *self,
                           carrel_selection_t *selection) {
    (void)request;
    carrel_selection_add(selection, NULL, ((const grant_t *)self->data)->feature->name);
}

static void select_object(carrel_request_t *request, const carrel_object_t *self,
                          carrel_selection_t *selection) {
    (void)request;
    const grant_t *grant = self->data;
    if (grant->subject->resource)
        carrel_selection_add(selection, grant->subject->resource, grant->id);
}

static void write_authorization(carrel_request_t *request, const carrel_object_t *self, carrel_json_t *json) {
    (void)request;
    carrel_json_text(json, "id", self->id);
}

const carrel_resource_t authorization_resource = {
    .name = "authorization",
    .path = "authz/authorizations",
    .summary = "That a person has a feature on an object",
    .finish = finish_authorizations,
    .write = write_authorization,
    .properties = (const carrel_property_t[]){{"id"}, {0}},
    .links = (const carrel_link_t[]){{.rel = "eperson", .to = "eperson", .select = select_person},
                                     {.rel = "feature", .to = "feature", .select = select_feature},
                                     {.rel = "object", .to = "item", .select = select_object},
                                     {0}},
    .searches = searches,
};
