// Groups of people and of other groups.
#include "auth/auth.h"
#include "repository/caller.h"
#include "repository/credentials.h"
#include "repository/metadata.h"

// $1 is a UUID, or a part of a name.
#define MATCHING                                                                                             \
    "select g.uuid as id, g.name as position from epersongroup g "                                           \
    "where (g.uuid::text = lower($1) or strpos(lower(g.name), lower(btrim($1))) > 0)"

static const carrel_search_t searches[] = {
    {"byMetadata", "Groups by a part of their name", accounts_query, .sql = MATCHING,
     .check = accounts_require_manager, .ordered = true},
    {"isNotMemberOf", "Such groups that are not directly in another", accounts_query_outside_group,
     .sql = MATCHING
     " and g.uuid <> $2::uuid"
     " and not exists (select from group2group where child_id = g.uuid and parent_id = $2::uuid)",
     .check = accounts_require_manager, .ordered = true},
    {0},
};

static void select_owner(carrel_request_t *request, const carrel_object_t *group,
                         carrel_selection_t *selection) {
    (void)request;
    const char *collection = carrel_object_column(group, "_collection");
    carrel_selection_add(selection, collection ? "collection" : "community",
                         collection ? collection : carrel_object_column(group, "_community"));
}

static const carrel_link_t links[] = {
    {.rel = "subgroups",
     .to = "group",
     .many = true,
     .sql = "select child_id as id from group2group where parent_id = parent.id"},
    {.rel = "epersons",
     .to = "eperson",
     .many = true,
     .sql = "select eperson_id as id from epersongroup2eperson where eperson_group_id = parent.id"},
    {.rel = "object", .to = "collection", .select = select_owner},
    {0},
};

// A caller who is in a group by address sees it even without a login.
static void finish_groups(carrel_request_t *request, carrel_batch_t *batch) {
    const texts_t *special = &credentials_of(request)->special_groups;
    for (size_t i = 0; i < special->count; i++) {
        carrel_object_t *group = carrel_batch_find(batch, special->at[i]);
        if (group && carrel_object_access(group) == CARREL_DENIED)
            carrel_object_set_access(group, CARREL_READABLE);
    }
    metadata_finish(request, batch);
}

static void write_group(carrel_request_t *request, const carrel_object_t *group, carrel_json_t *json) {
    (void)request;
    metadata_write(group, json);
}

const carrel_resource_t group_resource = {
    .name = "group",
    .path = "eperson/groups",
    .summary = "A group of people and of other groups",
    .id = CARREL_UUID,
    .sql =
        "select g.uuid as id, g.uuid, g.name, null as handle, coalesce(g.permanent, false) as permanent,"
        "       (select c.uuid from collection c where c.uuid = owner.id) as _collection, owner.id as _community "
        "from epersongroup g, lateral (select @owner_of_group(g.uuid) as id offset 0) owner",
    .readable = "@sees(group, target.id)",
    .load = metadata_load,
    .finish = finish_groups,
    .write = write_group,
    .properties = (const carrel_property_t[]){{"id", CARREL_UUID},
                                              {"uuid", CARREL_UUID},
                                              {"name"},
                                              {"handle"},
                                              {"metadata", CARREL_OBJECT},
                                              {"permanent", CARREL_BOOLEAN},
                                              {0}},
    .links = links,
    .list = &(const carrel_search_t){.sql = "select uuid as id, name as position from epersongroup",
                                     .check = caller_require_admin,
                                     .ordered = true},
    .searches = searches,
};
