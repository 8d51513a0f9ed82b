// Writes to groups, their members and their subgroups.
#include "repository/edit/groups.h"
#include "auth/edit/edit.h"
#include "repository/edit/bulk.h"
#include "repository/edit/removal.h"

static const char manages_group[] = "@manages_group($1::uuid)";

static const char inside_sql[] =
    "select from unnest($2::uuid[]) child where child = $1::uuid"
    "  or exists (select from group2groupcache where parent_id = child and child_id = $1::uuid)";

static const char administrators_sql[] =
    "select from epersongroup g join epersongroup2eperson member on member.eperson_group_id = g.uuid"
    "    or member.eperson_group_id in (select child_id from group2groupcache where parent_id = g.uuid) "
    "where g.name = 'Administrator' limit 1";

void edit_create_group(carrel_request_t *request) {
    const json_t *body = target_needs_admin(request) ? body_object(request, 422) : NULL;
    if (!body)
        return;
    const char *name = body_text(request, body, "name");
    if (text_is_blank(name))
        carrel_fail(request, 422, "A group needs a \"name\"");
    target_reply(request, 201, "group", groups_create(request, name, body_metadata(request, body)));
}

// Fails the request for a group that the site or a community or collection depends on.
static bool is_free(carrel_request_t *request, const char *id, const char *change) {
    carrel_rows_t *rows = carrel_query(
        request, "select g.permanent, @owner_of_group(g.uuid) from epersongroup g where g.uuid = $1",
        CARREL_VALUES(id));
    if (carrel_rows_boolean(rows, 0, 0))
        carrel_fail(request, 422, "A permanent group cannot be %s", change);
    else if (carrel_rows_text(rows, 0, 1))
        carrel_fail(request, 422,
                    "The group has a role in the community or collection %s, so it cannot be %s here",
                    carrel_rows_text(rows, 0, 1), change);
    return !carrel_failed(request);
}

static bool patch_name(carrel_request_t *request, const char *id, const operation_t *operation) {
    if (!operation_is(operation, "replace", "/name"))
        return false;
    const char *name = operation_text(request, operation);
    if (text_is_blank(name))
        carrel_fail(request, 422, "A group needs a name");
    if (is_free(request, id, "renamed") && groups_check_name(request, name, id))
        carrel_query(request, "update epersongroup set name = $2 where uuid = $1", CARREL_VALUES(id, name));
    return true;
}

void edit_patch_group(carrel_request_t *request) {
    const char *id = target_open(request, "group", manages_group);
    if (!id)
        return;
    patch_object(request, id, patch_name);
    target_reply(request, 200, "group", id);
}

// Call it before a removal. It makes those take turns.
static bool has_administrator(carrel_request_t *request) {
    groups_lock_nesting(request);
    return carrel_rows_count(carrel_query(request, administrators_sql, CARREL_NO_VALUES));
}

// A site that stands alone would have no way to get another.
static void keep_an_administrator(carrel_request_t *request, bool had_one) {
    if (had_one && !has_administrator(request))
        carrel_fail(request, 422, "That would leave the site without an administrator");
}

void edit_delete_group(carrel_request_t *request) {
    const char *id = target_open(request, "group", "@is_admin()");
    if (!id || !is_free(request, id, "deleted"))
        return;
    bool had_one = has_administrator(request);
    remove_groups(request, bulk_one_id(request, id));
    keep_an_administrator(request, had_one);
}

void edit_add_members(carrel_request_t *request) {
    const char *id = target_open(request, "group", manages_group);
    texts_t people = id ? body_links(request, "eperson", 422) : (texts_t){0};
    carrel_query(request,
                 "insert into epersongroup2eperson (eperson_group_id, eperson_id) "
                 "select $1, unnest($2::uuid[]) on conflict do nothing",
                 CARREL_VALUES(id, bulk_ids(request, &people)));
}

// Takes a person or a group out of a group, by a statement on the ids of the group and of that member.
static void take_out(carrel_request_t *request, const char *resource, const char *sql) {
    const char *id = target_open(request, "group", manages_group);
    const char *member =
        id ? target_refer(request, resource, carrel_request_segment(request, "member"), 422) : NULL;
    if (!member)
        return;
    bool had_one = has_administrator(request);
    carrel_query(request, sql, CARREL_VALUES(id, member));
    groups_refresh_cache(request);
    keep_an_administrator(request, had_one);
}

void edit_remove_member(carrel_request_t *request) {
    take_out(request, "eperson",
             "delete from epersongroup2eperson where eperson_group_id = $1 and eperson_id = $2");
}

void edit_add_subgroups(carrel_request_t *request) {
    const char *id = target_open(request, "group", manages_group);
    texts_t groups = id ? body_links(request, "group", 422) : (texts_t){0};
    const char *children = bulk_ids(request, &groups);
    groups_lock_nesting(request);
    if (carrel_rows_count(carrel_query(request, inside_sql, CARREL_VALUES(id, children))))
        carrel_fail(request, 422, "A group cannot be put inside itself or inside one of its own subgroups");
    carrel_query(
        request,
        "insert into group2group (parent_id, child_id) select $1, unnest($2::uuid[]) on conflict do nothing",
        CARREL_VALUES(id, children));
    groups_refresh_cache(request);
}

void edit_remove_subgroup(carrel_request_t *request) {
    take_out(request, "group", "delete from group2group where parent_id = $1 and child_id = $2");
}
