// Writes to resource policies, which the administrators of their objects may change.
#include "repository/edit/policies.h"
#include "auth/edit/edit.h"
#include "common/memory.h"
#include "repository/edit/bulk.h"
#include "repository/edit/items.h"
#include "repository/handles.h"
#include "runtime/request.h"

static const char changes_policy[] =
    "exists (select from resourcepolicy changed where changed.policy_id = $1::int"
    "        and @sets_policies(object, changed.dspace_object))";

static const char create_sql[] =
    "insert into resourcepolicy (policy_id, dspace_object, resource_type_id, eperson_id, epersongroup_id) "
    "values (nextval('resourcepolicy_seq'), $1, $2, $3, $4) returning policy_id";

// In the order of object_type_t.
static const char *const resources[] = {"bitstream", "bundle", "item",  "collection",
                                        "community", "site",   "group", "eperson"};

static const char *action_of(carrel_request_t *request, const char *text) {
    const char *action = policies_action(request, text);
    if (!action)
        carrel_fail(request, 400,
                    "\"action\" must be an action such as READ, WRITE, ADD, REMOVE, DELETE or ADMIN");
    return action;
}

// Clients also send a day with a time after it.
static const char *day_of(carrel_request_t *request, const char *text) {
    const char *rest = text ? strptime(text, "%Y-%m-%d", &(struct tm){0}) : "";
    if (!rest || (text && rest - text < (ptrdiff_t)strlen("YYYY-M-D")) || (*rest && *rest != 'T')) {
        carrel_fail(request, 400, "\"%.50s\" is not a date such as 2030-12-31", text);
        return NULL;
    }
    return text ? arena_copy(request->arena, text, (size_t)(rest - text)) : NULL;
}

static const char *type_of(carrel_request_t *request, const char *text) {
    static const char *const types[] = {"TYPE_SUBMISSION", "TYPE_WORKFLOW", "TYPE_CUSTOM", "TYPE_INHERITED",
                                        NULL};
    if (text && *text && !text_in(types, text))
        carrel_fail(request, 422,
                    "\"policyType\" must be TYPE_CUSTOM, TYPE_INHERITED, TYPE_SUBMISSION or TYPE_WORKFLOW");
    return text;
}

typedef struct {
    const char *key, *column;
    const char *(*convert)(carrel_request_t *request, const char *text); // may be NULL
} property_t;

static const property_t properties[] = {
    {"action", "action_id", action_of},  {"name", "rpname"},
    {"description", "rpdescription"},    {"policyType", "rptype", type_of},
    {"startDate", "start_date", day_of}, {"endDate", "end_date", day_of},
};

static void set(carrel_request_t *request, const char *id, const property_t *property, const char *text) {
    carrel_query(request,
                 arena_format(request->arena, "update resourcepolicy set %s = $2 where policy_id = $1",
                              property->column),
                 CARREL_VALUES(id, property->convert ? property->convert(request, text) : text));
}

// Checks a policy as it now is, and notes the change on its object.
static void conclude(carrel_request_t *request, const char *id) {
    carrel_rows_t *rows = carrel_query(
        request, "select dspace_object, start_date > end_date from resourcepolicy where policy_id = $1",
        CARREL_VALUES(id));
    if (carrel_rows_boolean(rows, 0, 1))
        carrel_fail(request, 400, "The policy would end before it starts");
    items_touch(request, bulk_one_id(request, carrel_rows_text(rows, 0, 0)));
}

static const char *type_id(carrel_request_t *request, const carrel_object_t *object) {
    size_t type = 0;
    while (type < COUNT_OF(resources) - 1 && !text_equal(resources[type], carrel_object_kind(object)))
        type++;
    return arena_format(request->arena, "%zu", type);
}

void edit_create_policy(carrel_request_t *request) {
    if (!target_needs_login(request))
        return;
    const char *resource = carrel_request_parameter(request, "resource");
    const char *person = carrel_request_parameter(request, "eperson");
    const char *group = carrel_request_parameter(request, "group");
    if (!resource || !person == !group) {
        carrel_fail(request, 400, "Give the parameter \"resource\", and either \"eperson\" or \"group\"");
        return;
    }
    const carrel_object_t *object = handles_find_uuid(request, resource);
    if (!object) {
        carrel_fail(request, 404, "There is no object with the UUID \"%s\"", resource);
        return;
    }
    const json_t *body = target_allow(request, "@sets_policies(object, $1::uuid)", resource)
                             ? body_object(request, 422)
                             : NULL;
    if (!body || !target_refer(request, person ? "eperson" : "group", person ? person : group, 422))
        return;
    const char *id = carrel_rows_text(
        carrel_query(request, create_sql, CARREL_VALUES(resource, type_id(request, object), person, group)),
        0, 0);
    for (size_t i = 0; i < COUNT_OF(properties); i++)
        set(request, id, &properties[i], body_text(request, body, properties[i].key));
    conclude(request, id);
    target_reply(request, 201, "resourcepolicy", id);
}

static void apply(carrel_request_t *request, const char *id, const operation_t *operation) {
    for (const property_t *property = properties; property < properties + COUNT_OF(properties); property++) {
        const char *path = arena_format(request->arena, "/%s", property->key);
        bool removes = operation_is(operation, "remove", path);
        if (removes || operation_is(operation, "add", path) || operation_is(operation, "replace", path)) {
            set(request, id, property, removes ? NULL : operation_text(request, operation));
            return;
        }
    }
    operation_refuse(request, operation);
}

void edit_patch_policy(carrel_request_t *request) {
    const char *id = target_open(request, "resourcepolicy", changes_policy);
    patch_t patch = id ? patch_read(request) : (patch_t){0};
    for (size_t i = 0; i < patch.count; i++)
        apply(request, id, &patch.at[i]);
    conclude(request, id);
    target_reply(request, 200, "resourcepolicy", id);
}

void edit_delete_policy(carrel_request_t *request) {
    const char *id = target_open(request, "resourcepolicy", changes_policy);
    carrel_rows_t *rows =
        carrel_query(request, "delete from resourcepolicy where policy_id = $1 returning dspace_object",
                     CARREL_VALUES(id));
    items_touch(request, bulk_one_id(request, carrel_rows_text(rows, 0, 0)));
}

static void replace_holder(carrel_request_t *request, const char *resource, const char *column) {
    const char *id = target_open(request, "resourcepolicy", changes_policy);
    const char *holder = id ? body_link(request, resource, 422) : NULL;
    const char *sql =
        arena_format(request->arena,
                     "update resourcepolicy set %s = $2 where policy_id = $1 and %s is not null returning 1",
                     column, column);
    if (!carrel_rows_count(carrel_query(request, sql, CARREL_VALUES(id, holder))))
        carrel_fail(request, 422, "The policy is not for any %s, so it has none to replace", resource);
    conclude(request, id);
}

void edit_policy_person(carrel_request_t *request) {
    replace_holder(request, "eperson", "eperson_id");
}

void edit_policy_group(carrel_request_t *request) {
    replace_holder(request, "group", "epersongroup_id");
}
