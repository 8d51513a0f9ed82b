// Communities.
#include "core/container.h"
#include "core/core.h"
#include "hal/objects.h"
#include "repository/caller.h"
#include "repository/metadata.h"

#define BY_TITLE "select c.uuid as id, @fold(@value(c.uuid, dc.title)) as position from community c "

static const carrel_link_t links[] = {
    {.rel = "collections",
     .to = "collection",
     .many = true,
     .ordered = true,
     .sortable = true,
     .shared = true,
     .sql = "select held.collection_id as id, @fold(@value(held.collection_id, dc.title)) as position "
            "from community2collection held where held.community_id = parent.id"},
    {.rel = "logo", .to = "bitstream", .column = "_logo"},
    {.rel = "subcommunities",
     .to = "community",
     .many = true,
     .ordered = true,
     .sortable = true,
     .shared = true,
     .sql = BY_TITLE "join community2community on child_comm_id = c.uuid where parent_comm_id = parent.id"},
    {.rel = "parentCommunity", .to = "community", .column = "_parent"},
    {.rel = "adminGroup", .to = "group", .column = "_admins", .allow = container_manages_admins},
    {0},
};

static void check_parent(carrel_request_t *request) {
    carrel_require(request, "community", carrel_request_parameter(request, "parent"));
}

#define AUTHORIZED(method, action, what)                                                                     \
    {                                                                                                        \
        .name = (method), .summary = "The communities that the caller may " what,                            \
        .parameters = container_query, .check = caller_require_login, .ordered = true,                       \
        .sql = BY_TITLE "where @may(" action ", community, c.uuid) and " CONTAINER_MATCHES("c.uuid", "$1")   \
    }

static const carrel_search_t searches[] = {
    {.name = "top",
     .summary = "The communities that are in no other",
     .ordered = true,
     .shared = true,
     .sql = BY_TITLE "where not exists (select from community2community where child_comm_id = c.uuid)"},
    {.name = "subCommunities",
     .summary = "The communities in another",
     .ordered = true,
     .sortable = true,
     .shared = true,
     .parameters =
         (const carrel_parameter_t[]){{"parent", CARREL_UUID, .required = true, .missing_status = 422}, {0}},
     .check = check_parent,
     .sql = BY_TITLE "join community2community on child_comm_id = c.uuid where parent_comm_id = $1::uuid"},
    AUTHORIZED("findAdminAuthorized", "ADMIN", "administer"),
    AUTHORIZED("findEditAuthorized", "WRITE", "edit"),
    AUTHORIZED("findAddAuthorized", "ADD", "add to"),
    {0},
};

const carrel_resource_t community_resource = {
    .name = "community",
    .path = "core/communities",
    .summary = "A part of the repository, which holds collections and other communities",
    .id = CARREL_UUID,
    .sql =
        "select c.uuid as id, c.uuid, @handle(c.uuid) as handle, c.logo_bitstream_id as _logo, c.admin as _admins,"
        "       (select parent_comm_id from community2community where child_comm_id = c.uuid order by 1 limit 1) as _parent,"
        "       @delegated(community, c.uuid, admin-group) as _manages_admins "
        "from community c",
    .readable = "@may(READ, community, target.id)",
    .sort_key = metadata_sort_key,
    .shared = true,
    .load = metadata_load,
    .finish = metadata_finish,
    .write = container_write,
    .properties = container_properties,
    .links = links,
    .list =
        &(const carrel_search_t){
            .sql = "select c.uuid as id, @value(c.uuid, dc.title) as position from community c",
            .ordered = true,
            .shared = true},
    .searches = searches,
};
