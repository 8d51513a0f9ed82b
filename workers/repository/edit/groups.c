// Makes groups, and keeps the cache of which group is inside which.
#include "repository/edit/groups.h"

#include "repository/edit/identifiers.h"
#include "repository/edit/values.h"

static const char refresh_sql[] =
    "with recursive inside(parent_id, child_id) as ("
    "    select parent_id, child_id from group2group"
    "    union select inside.parent_id, next.child_id from inside join group2group next on next.parent_id = inside.child_id"
    "), outdated as ("
    "    delete from group2groupcache where (parent_id, child_id) in"
    "        (select parent_id, child_id from group2groupcache except table inside)) "
    "insert into group2groupcache (parent_id, child_id) "
    "table inside except select parent_id, child_id from group2groupcache";

bool groups_check_name(carrel_request_t *request, const char *name, const char *id) {
    carrel_rows_t *rows =
        carrel_query(request, "select from epersongroup where name = $1 and uuid is distinct from $2::uuid",
                     CARREL_VALUES(name, id));
    return !carrel_rows_count(rows) || carrel_fail(request, 422, "A group named \"%s\" exists already", name);
}

const char *groups_create(carrel_request_t *request, const char *name, metadata_values_t values) {
    if (!groups_check_name(request, name, NULL))
        return NULL;
    const char *id = identifiers_new_object(request);
    carrel_query(request, "insert into epersongroup (uuid, name, permanent) values ($1, $2, false)",
                 CARREL_VALUES(id, name));
    values_store(request, &(revision_t){.id = id, .after = values}, 1);
    return id;
}

// Two changes that are each harmless could together close a circle, so they take turns. Reading goes on.
void groups_lock_nesting(carrel_request_t *request) {
    carrel_query(request, "lock table group2group in share row exclusive mode", CARREL_NO_VALUES);
}

void groups_refresh_cache(carrel_request_t *request) {
    carrel_query(request, refresh_sql, CARREL_NO_VALUES);
}
