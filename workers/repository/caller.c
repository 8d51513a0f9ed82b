// The caller of a request.
#include "repository/caller.h"

#include "repository/credentials.h"
#include "runtime/query.h"
#include "runtime/request.h"
#include "runtime/sql.h"

// $1 is the person, and $2 the special groups. Everyone is in Anonymous. Roles need a login.
static const char caller_sql[] =
    "with recursive direct(id) as ("
    "    select uuid from epersongroup where name = 'Anonymous' or uuid = any($2::uuid[])"
    "    union select eperson_group_id from epersongroup2eperson where eperson_id = $1::uuid"
    "), member(id) as ("
    "    table direct union select parent_id from group2groupcache where child_id in (table direct)"
    "), held as ("
    "    select dspace_object as id, action_id from resourcepolicy"
    "    where $1::uuid is not null and action_id in (1, 2, 3, 4, 5, 6, 7, 8, 11)"
    "      and (eperson_id = $1::uuid or epersongroup_id in (table member))"
    "      and coalesce(start_date <= current_date, true) and coalesce(end_date >= current_date, true)"
    "), below(id) as ("
    "    select id from held where action_id = 11"
    "    union select child_comm_id from community2community join below on parent_comm_id = below.id"
    "), managed(id) as ("
    "    table below union select collection_id from community2collection where community_id in (table below))"
    "select array(select id from member order by id), array(select id from managed order by id),"
    "       $1::uuid is not null and exists (select from epersongroup where name = 'Administrator' and uuid in (table member)),"
    "       exists (table held),"
    "       exists (select from community where uuid in (table managed)),"
    "       exists (select from collection where uuid in (table managed))";

enum { GROUPS, MANAGED, IS_ADMIN, HOLDS_MORE, MANAGES_COMMUNITY, MANAGES_COLLECTION };

static const char caller_key;

const caller_t *caller_with(carrel_request_t *request, const char *person, const texts_t *special_groups) {
    const char *special = sql_array(request->arena, special_groups->at, special_groups->count);
    carrel_rows_t *rows = query_shared(request, caller_sql, CARREL_VALUES(person, special));
    bool is_admin = carrel_rows_boolean(rows, 0, IS_ADMIN);
    caller_t *caller = ARENA_NEW(request->arena, caller_t);
    *caller = (caller_t){
        .class = is_admin                                   ? CALLER_ADMIN
                 : carrel_rows_boolean(rows, 0, HOLDS_MORE) ? CALLER_HOLDER
                                                            : CALLER_READER,
        .person = person,
        .groups = carrel_rows_text(rows, 0, GROUPS),
        .managed = carrel_rows_text(rows, 0, MANAGED),
        .manages_community = is_admin || carrel_rows_boolean(rows, 0, MANAGES_COMMUNITY),
        .manages_collection = is_admin || carrel_rows_boolean(rows, 0, MANAGES_COLLECTION),
    };
    return caller;
}

const caller_t *caller_of(carrel_request_t *request) {
    const caller_t **slot = (const caller_t **)request_slot(request, &caller_key);
    if (!*slot) {
        const credentials_t *credentials = credentials_of(request->outermost);
        *slot = caller_with(request, credentials->person, &credentials->special_groups);
    }
    return *slot;
}

const caller_t *caller_for(carrel_request_t *request, const char *person) {
    return caller_with(request, person, &(texts_t){0});
}

const caller_t *caller_swap(carrel_request_t *request, const caller_t *caller) {
    const caller_t *before = caller_of(request);
    *request_slot(request, &caller_key) = (void *)caller;
    return before;
}

void caller_require_login(carrel_request_t *request) {
    if (!caller_of(request)->person)
        carrel_deny(request);
}

void caller_require_admin(carrel_request_t *request) {
    if (caller_of(request)->class != CALLER_ADMIN)
        carrel_deny(request);
}
