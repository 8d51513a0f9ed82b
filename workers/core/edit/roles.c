// Creates and deletes the groups that have a role in a community or a collection.
#include "common/memory.h"
#include "core/edit/edit.h"
#include "repository/edit/bulk.h"
#include "repository/edit/groups.h"
#include "repository/edit/policies.h"
#include "repository/edit/removal.h"
#include "repository/edit/values.h"
#include "runtime/request.h"
#include "runtime/router.h"

#include <assert.h>

typedef struct {
    const char *path; // the end of its route's
    const char *resource;
    const char *name;   // of its group, with %s for the object's UUID
    const char *action; // that the group gets
    const char *column; // that names the group; NULL for default readers, who take Anonymous's place
    const char *creates, *deletes;
} role_t;

static const char manages_collection[] = "@manages(collection, $1::uuid)";
static const char manages_submitters[] =
    "@delegated(collection, $1::uuid, submitters, collection.submitters)";

static const role_t roles[] = {
    {"communities/:uuid/adminGroup", "community", "COMMUNITY_%s_ADMIN", "ADMIN", "admin",
     "@delegated(community, $1::uuid, admin-group)",
     "@is_admin() or @lets(community, admin-group) and @manages_parent(community, $1::uuid)"},
    {"collections/:uuid/adminGroup", "collection", "COLLECTION_%s_ADMIN", "ADMIN", "admin",
     "@delegated(collection, $1::uuid, admin-group, collection.admin-group)",
     "@is_admin() or @lets(community, collection.admin-group) and @manages_parent(collection, $1::uuid)"},
    {"collections/:uuid/submittersGroup", "collection", "COLLECTION_%s_SUBMIT", "ADD", "submitter",
     manages_submitters, manages_submitters},
    {"collections/:uuid/itemReadGroup", "collection", "COLLECTION_%s_ITEM_DEFAULT_READ", "DEFAULT_ITEM_READ",
     NULL, manages_collection, manages_collection},
    {"collections/:uuid/bitstreamReadGroup", "collection", "COLLECTION_%s_BITSTREAM_DEFAULT_READ",
     "DEFAULT_BITSTREAM_READ", NULL, manages_collection, manages_collection},
};

static const role_t *role_of(const carrel_request_t *request) {
    const role_t *role = roles;
    while (!strstr(request->route->declared.path, role->path))
        role++;
    assert(role < roles + COUNT_OF(roles));
    return role;
}

// The group that has the role, unless that is Anonymous; its name; and whether deleting it is out of the
// question.
static carrel_rows_t *holder_of(carrel_request_t *request, const role_t *role, const char *id) {
    if (role->column)
        return carrel_query(
            request,
            arena_format(request->arena,
                         "select g.uuid, g.name, g.permanent from %s o join epersongroup g on g.uuid = o.%s "
                         "where o.uuid = $1",
                         role->resource, role->column),
            CARREL_VALUES(id));
    return carrel_query(
        request,
        "select g.uuid, g.name from resourcepolicy p join epersongroup g on g.uuid = p.epersongroup_id "
        "where p.dspace_object = $1 and p.action_id = $2 and g.name <> 'Anonymous' order by p.policy_id",
        CARREL_VALUES(id, policies_action(request, role->action)));
}

static void replace_readers(carrel_request_t *request, const role_t *role, const char *id,
                            const char *group) {
    carrel_query(request, "delete from resourcepolicy where dspace_object = $1 and action_id = $2",
                 CARREL_VALUES(id, policies_action(request, role->action)));
    policies_grant(request, TYPE_COLLECTION, id, role->action, group);
}

void edit_create_role(carrel_request_t *request) {
    const role_t *role = role_of(request);
    const char *id = target_open(request, role->resource, role->creates);
    const json_t *body = id ? body_object(request, 422) : NULL;
    if (!body)
        return;
    metadata_values_t values = body_metadata(request, body);
    if (!text_is_blank(body_text(request, body, "name")) || values_first(&values, "dc.title") ||
        body_boolean(request, body, "permanent", false))
        carrel_fail(request, 422, "The group of a role gets its name from the role, and is not permanent");
    if (carrel_rows_count(holder_of(request, role, id)))
        carrel_fail(request, 422, "The %s has a group for that role already", role->resource);
    const char *group = groups_create(request, arena_format(request->arena, role->name, id), values);
    if (role->column) {
        carrel_query(request,
                     arena_format(request->arena, "update %s set %s = $2 where uuid = $1", role->resource,
                                  role->column),
                     CARREL_VALUES(id, group));
        policies_grant(request, text_equal(role->resource, "community") ? TYPE_COMMUNITY : TYPE_COLLECTION,
                       id, role->action, group);
    } else {
        replace_readers(request, role, id, group);
    }
    target_reply(request, 201, "group", group);
}

void edit_delete_role(carrel_request_t *request) {
    const role_t *role = role_of(request);
    const char *id = target_open(request, role->resource, role->deletes);
    if (!id)
        return;
    carrel_rows_t *holder = holder_of(request, role, id);
    if (!carrel_rows_count(holder))
        carrel_fail(request, 422, "The %s has no group of its own for that role", role->resource);
    if (carrel_rows_boolean(holder, 0, 2))
        carrel_fail(request, 422, "A permanent group cannot be deleted");
    // Default readers may be a group that is used elsewhere too, and that this caller has no say in.
    if (role->column ||
        text_equal(carrel_rows_text(holder, 0, 1), arena_format(request->arena, role->name, id)))
        remove_groups(request, bulk_one_id(request, carrel_rows_text(holder, 0, 0)));
    if (!role->column)
        replace_readers(request, role, id, NULL);
}
