// Resource policies. Each is shown to those whom it names, and to the administrators of its object.
#include "auth/auth.h"
#include "common/memory.h"
#include "common/text.h"
#include "repository/caller.h"
#include "repository/permission.h"

#define ACTION_NAME                                                                                          \
    "(array['READ', 'WRITE', 'OBSOLETE (DELETE)', 'ADD', 'REMOVE', 'WORKFLOW_STEP_1', 'WORKFLOW_STEP_2',"    \
    "       'WORKFLOW_STEP_3', 'WORKFLOW_ABORT', 'DEFAULT_BITSTREAM_READ', 'DEFAULT_ITEM_READ', 'ADMIN',"    \
    "       'WITHDRAWN_READ'])[p.action_id + 1]"
#define POLICIES "select p.policy_id as id from resourcepolicy p where "
#define ON_RESOURCE " and ($2::uuid is null or p.dspace_object = $2::uuid)"

static void require(carrel_request_t *request, const char *condition) {
    if (!caller_of(request)->person ||
        !permission_holds(request, condition, carrel_request_parameter(request, "uuid")))
        carrel_deny(request);
}

static void check_resource(carrel_request_t *request) {
    require(request, "@manages(object, $1::uuid)");
}

static void check_person(carrel_request_t *request) {
    require(request, "@sees(person, $1::uuid)");
}

static void check_group(carrel_request_t *request) {
    require(request, "@sees(group, $1::uuid)");
}

static const carrel_parameter_t by_holder[] = {
    {"uuid", CARREL_UUID, .required = true}, {"resource", CARREL_UUID}, {0}};

static const carrel_search_t searches[] = {
    {"resource", "The policies on an object",
     (const carrel_parameter_t[]){{"uuid", CARREL_UUID, .required = true}, {"action"}, {0}},
     POLICIES "p.dspace_object = $1::uuid and ($2::text is null or " ACTION_NAME " = $2)",
     .check = check_resource},
    {"eperson", "The policies that name a person", by_holder, POLICIES "p.eperson_id = $1::uuid" ON_RESOURCE,
     .check = check_person},
    {"group", "The policies that name a group", by_holder,
     POLICIES "p.epersongroup_id = $1::uuid" ON_RESOURCE, .check = check_group},
    {0},
};

static void select_resource(carrel_request_t *request, const carrel_object_t *policy,
                            carrel_selection_t *selection) {
    // By DSpace's numbers for its types.
    static const char *const kinds[] = {"bitstream", "bundle", "item",  "collection",
                                        "community", "site",   "group", "eperson"};
    (void)request;
    const char *number = carrel_object_column(policy, "_type");
    int64_t type = -1;
    if (number && text_to_integer(number, &type) && type >= 0 && type < (int64_t)COUNT_OF(kinds))
        carrel_selection_add(selection, kinds[type], carrel_object_column(policy, "_object"));
}

const carrel_resource_t policy_resource = {
    .name = "resourcepolicy",
    .path = "authz/resourcepolicies",
    .summary = "An action on an object that a person or a group is allowed",
    .id = CARREL_INTEGER,
    .sql =
        "select p.policy_id as id, p.rpname as name, p.rptype as \"policyType\", p.rpdescription as description,"
        "       " ACTION_NAME
        " as action, to_char(p.start_date, 'YYYY-MM-DD') as \"startDate\","
        "       to_char(p.end_date, 'YYYY-MM-DD') as \"endDate\", p.eperson_id as _person,"
        "       p.epersongroup_id as _group, p.resource_type_id as _type, p.dspace_object as _object "
        "from resourcepolicy p",
    .readable = "@sees(policy, target.id)",
    .properties = (const carrel_property_t[]){{"id", CARREL_INTEGER},
                                              {"name"},
                                              {"policyType", .optional = true},
                                              {"description"},
                                              {"action"},
                                              {"startDate"},
                                              {"endDate"},
                                              {0}},
    .links =
        (const carrel_link_t[]){
            {.rel = "eperson", .to = "eperson", .column = "_person", .embed = CARREL_EMBED_ALWAYS},
            {.rel = "group", .to = "group", .column = "_group", .embed = CARREL_EMBED_ALWAYS},
            {.rel = "resource", .to = "item", .select = select_resource, .embed = CARREL_EMBED_ALWAYS},
            {0}},
    .searches = searches,
};
