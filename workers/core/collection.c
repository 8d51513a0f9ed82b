// Collections.
#include "core/container.h"
#include "core/core.h"
#include "hal/reply.h"
#include "repository/caller.h"
#include "repository/metadata.h"
#include "repository/permission.h"
#include "runtime/request.h"

#define BY_TITLE "select c.uuid as id, @fold(@value(c.uuid, dc.title)) as position from collection c "
#define DEFAULT_READERS(action)                                                                              \
    "select epersongroup_id as id, policy_id as position from resourcepolicy "                               \
    "where dspace_object = parent.id and action_id = @action(" action ") and epersongroup_id is not null"

// Those of DSpace's default workflow.
static const char *const workflow_roles[] = {"reviewer", "editor", "finaleditor", NULL};

static bool manages(carrel_request_t *request, const carrel_object_t *collection) {
    (void)request;
    return text_equal(carrel_object_column(collection, "_manages"), "t");
}

static bool manages_submitters(carrel_request_t *request, const carrel_object_t *collection) {
    (void)request;
    return text_equal(carrel_object_column(collection, "_manages_submitters"), "t");
}

static const carrel_link_t links[] = {
    {.rel = "harvester"},
    {.rel = "itemtemplate",
     .to = "itemtemplate",
     .column = "_template",
     .embed = CARREL_EMBED_NEVER,
     .absent_status = 404},
    {.rel = "license", .to = "license", .column = "id"},
    {.rel = "logo", .to = "bitstream", .column = "_logo"},
    {.rel = "mappedItems",
     .to = "item",
     .many = true,
     .shared = true,
     .sql =
         "select i.uuid as id from @mapped_into(parent.id) held, lateral (select * from item where uuid = held.item_id offset 0) i "
         "where i.owning_collection is not null and i.in_archive offset 0"},
    {.rel = "parentCommunity", .to = "community", .column = "_parent"},
    {.rel = "adminGroup", .to = "group", .column = "_admins", .allow = container_manages_admins},
    {.rel = "submittersGroup", .to = "group", .column = "_submitters", .allow = manages_submitters},
    {.rel = "itemReadGroup",
     .to = "group",
     .sql = DEFAULT_READERS("DEFAULT_ITEM_READ"),
     .ordered = true,
     .shared = true,
     .allow = manages},
    {.rel = "bitstreamReadGroup",
     .to = "group",
     .sql = DEFAULT_READERS("DEFAULT_BITSTREAM_READ"),
     .ordered = true,
     .shared = true,
     .allow = manages},
    {0},
};

static void write_workflow_links(carrel_request_t *request, const carrel_object_t *collection,
                                 carrel_json_t *json) {
    carrel_json_open_array(json, "workflowGroups");
    for (const char *const *role = workflow_roles; *role; role++) {
        carrel_json_open(json, NULL);
        carrel_json_text(json, "href",
                         arena_format(request->arena, "%s/workflowGroups/%s", collection->url, *role));
        carrel_json_text(json, "name", *role);
        carrel_json_close(json);
    }
    carrel_json_close_array(json);
}

void collection_workflow_group(carrel_request_t *request) {
    static const carrel_search_t group_of_role = {
        .sql =
            "select group_id as id from cwf_collectionrole where collection_id = $1::uuid and role_id = $2",
        .single = true};
    const char *role = carrel_request_segment(request, "role");
    const carrel_object_t *collection =
        carrel_require(request, "collection", carrel_request_segment(request, "uuid"));
    if (!collection)
        return;
    if (!permission_holds(request, "@delegated(collection, $1::uuid, workflows, collection.workflows)",
                          collection->id))
        carrel_deny(request);
    else if (!text_in(workflow_roles, role))
        request_unserved(request, 404, "The workflow has no role \"%.100s\"", role);
    else
        reply_first(request, selection_search(request, "group", &group_of_role, (page_t){0},
                                              CARREL_VALUES(collection->id, role)));
}

static void check_scope(carrel_request_t *request) {
    const char *community = carrel_request_parameter(request, "uuid");
    const char *label = carrel_request_parameter(request, "entityType");
    if (community)
        carrel_require(request, "community", community);
    if (label &&
        !carrel_rows_count(carrel_query(request, "select from entity_type where upper(label) = upper($1)",
                                        CARREL_VALUES(label))))
        carrel_fail(request, 404, "There is no entity type \"%.100s\"", label);
}

#define AUTHORIZED(action)                                                                                   \
    BY_TITLE "where @may(" action ", collection, c.uuid) and " CONTAINER_MATCHES("c.uuid", "$1")
#define IN_COMMUNITY(number)                                                                                   \
    " and c.uuid in (with recursive below(id) as (select " number                                              \
    "::uuid union select child_comm_id"                                                                        \
    "                                             from community2community join below on parent_comm_id = id)" \
    "                select collection_id from community2collection join below on community_id = id)"
#define OF_TYPE(number) " and @value(c.uuid, dspace.entity.type) = " number
#define QUERY_AND(...)                                                                                       \
    (const carrel_parameter_t[]) {                                                                           \
        {"query"}, __VA_ARGS__, {                                                                            \
            0                                                                                                \
        }                                                                                                    \
    }

static const carrel_search_t searches[] = {
    {"findAdminAuthorized", "The collections that the caller administers", container_query,
     AUTHORIZED("ADMIN"), .check = caller_require_login, .ordered = true},
    {"findEditAuthorized", "The collections that the caller may edit", container_query, AUTHORIZED("WRITE"),
     .check = caller_require_login, .ordered = true},
    {"findSubmitAuthorized", "The collections that the caller may submit to", container_query,
     AUTHORIZED("ADD"), .ordered = true},
    {"findSubmitAuthorizedByCommunity", "Those in a community", QUERY_AND({"uuid", CARREL_UUID, true}),
     AUTHORIZED("ADD") IN_COMMUNITY("$2"), .check = check_scope, .ordered = true},
    {"findSubmitAuthorizedByEntityType", "Those for an entity type",
     QUERY_AND({"entityType", CARREL_TEXT, true}), AUTHORIZED("ADD") OF_TYPE("$2"), .check = check_scope,
     .ordered = true},
    {"findSubmitAuthorizedByCommunityAndEntityType", "Those in a community for an entity type",
     QUERY_AND({"uuid", CARREL_UUID, true}, {"entityType", CARREL_TEXT, true}),
     AUTHORIZED("ADD") IN_COMMUNITY("$2") OF_TYPE("$3"), .check = check_scope, .ordered = true},
    {0},
};

const carrel_resource_t collection_resource = {
    .name = "collection",
    .path = "core/collections",
    .summary = "A set of items with the same rules",
    .id = CARREL_UUID,
    .sql =
        "select c.uuid as id, c.uuid, @handle(c.uuid) as handle, c.logo_bitstream_id as _logo,"
        "       c.template_item_id as _template, c.admin as _admins, c.submitter as _submitters,"
        "       (select community_id from community2collection where collection_id = c.uuid order by 1 limit 1) as _parent,"
        "       @manages(collection, c.uuid) as _manages,"
        "       @delegated(collection, c.uuid, admin-group, collection.admin-group) as _manages_admins,"
        "       @delegated(collection, c.uuid, submitters, collection.submitters) as _manages_submitters "
        "from collection c",
    .readable = "@may(READ, collection, target.id)",
    .sort_key = metadata_sort_key,
    .shared = true,
    .load = metadata_load,
    .finish = metadata_finish,
    .write = container_write,
    .write_links = write_workflow_links,
    .properties = container_properties,
    .links = links,
    .list =
        &(const carrel_search_t){
            .sql = "select c.uuid as id, @value(c.uuid, dc.title) as position from collection c",
            .ordered = true,
            .shared = true},
    .searches = searches,
};
