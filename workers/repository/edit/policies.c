// The policies that objects get from what they are put in.
#include "repository/edit/policies.h"

#include "common/memory.h"
#include "runtime/request.h"

#include <strings.h>

// Followed by the object's type and id, the action, the policy's type, and COPIED.
#define INSERT_POLICIES                                                                                      \
    "insert into resourcepolicy (policy_id, resource_type_id, dspace_object, action_id, rptype, eperson_id," \
    "                            epersongroup_id, start_date, end_date, rpname, rpdescription) "             \
    "select nextval('resourcepolicy_seq'), "
#define COPIED " p.eperson_id, p.epersongroup_id, p.start_date, p.end_date, p.rpname, p.rpdescription "

// The items in $1, their bundles and their files. Each has the action that lets one read it, and the action
// of its collection's policies that it takes as defaults.
#define WITH_PARTS                                                                                                       \
    "with part as materialized ("                                                                                        \
    "    select held.*, i.uuid as item, i.owning_collection as collection,"                                              \
    "           case when i.withdrawn then @action(WITHDRAWN_READ) else @action(READ) end as reading,"                   \
    "           case held.type when 0 then @action(DEFAULT_BITSTREAM_READ) else @action(DEFAULT_ITEM_READ) end as model" \
    "    from item i, lateral (select i.uuid as id, 2 as type"                                                           \
    "        union all select b.bundle_id, 1 from item2bundle b where b.item_id = i.uuid"                                \
    "        union all select f.bitstream_id, 0 from item2bundle b join bundle2bitstream f using (bundle_id)"            \
    "                  where b.item_id = i.uuid) held"                                                                   \
    "    where i.uuid = any($1::uuid[])) "

static const char drop_reading_sql[] = WITH_PARTS
    "delete from resourcepolicy old using part "
    "where old.dspace_object = part.id and old.action_id + 0 = part.reading";

static const char take_defaults_sql[] = WITH_PARTS INSERT_POLICIES
    "part.type, part.id, part.reading, 'TYPE_INHERITED'," COPIED
    "from part, lateral (select * from resourcepolicy where dspace_object = part.collection offset 0) p "
    "where p.action_id = part.model";

static const char switch_sql[] = WITH_PARTS
    "update resourcepolicy p set action_id = $3::int from part "
    "where p.dspace_object = part.id and p.action_id + 0 = $2::int";

static const char bundle_sql[] = INSERT_POLICIES
    "1, $1::uuid, p.action_id, p.rptype," COPIED
    "from resourcepolicy p where p.dspace_object = $2::uuid and p.action_id <> @action(ADMIN)";

static const char logo_sql[] = INSERT_POLICIES
    "0, $1::uuid, p.action_id, p.rptype," COPIED
    "from resourcepolicy p where p.dspace_object = $2::uuid and p.action_id + 0 = @action(READ)";

// File $1 in bundle $2 takes the bundle's policies. But its readers are the collection's default ones, unless
// the item is under embargo. A file that someone has given readers of its own keeps just those.
static const char file_sql[] =
    "with owner as ("
    "    select i.owning_collection as collection,"
    "           case when i.withdrawn then @action(WITHDRAWN_READ) else @action(READ) end as reading,"
    "           exists (select from resourcepolicy held where held.dspace_object = i.uuid"
    "                   and held.action_id + 0 in (@action(READ), @action(WITHDRAWN_READ)) and not @in_force(held)) as is_embargoed"
    "    from item2bundle b join item i on i.uuid = b.item_id where b.bundle_id = $2::uuid limit 1"
    "), own as ("
    "    select * from resourcepolicy where dspace_object = $1::uuid"
    "), keeps as ("
    "    select exists (select from own where rptype = 'TYPE_CUSTOM' and action_id in (@action(READ), @action(WITHDRAWN_READ))) as readers"
    "), defaults as ("
    "    select p.*, owner.reading from owner join resourcepolicy p on p.dspace_object = owner.collection"
    "    where p.action_id + 0 = @action(DEFAULT_BITSTREAM_READ) and not owner.is_embargoed"
    "), replaced as ("
    "    delete from resourcepolicy where dspace_object = $1::uuid and not (table keeps)"
    "      and action_id + 0 in (@action(READ), @action(WITHDRAWN_READ))"
    "), given(action, type) as ("
    "    select p.reading, 'TYPE_INHERITED'," COPIED
    "from defaults p where not (table keeps)"
    "    union all"
    "    select p.action_id, p.rptype," COPIED
    "from resourcepolicy p"
    "    where p.dspace_object = $2::uuid and p.action_id <> @action(ADMIN) and p.rptype is distinct from 'TYPE_CUSTOM'"
    "      and case when p.action_id in (@action(READ), @action(WITHDRAWN_READ))"
    "               then not (table keeps) and not exists (table defaults)"
    "               else not exists (select from own where own.action_id = p.action_id and (own.eperson_id, own.epersongroup_id)"
    "                                is not distinct from (p.eperson_id, p.epersongroup_id)) end"
    ") " INSERT_POLICIES "0, $1::uuid, given.* from given";

static const char grant_sql[] =
    "insert into resourcepolicy (policy_id, resource_type_id, dspace_object, action_id, epersongroup_id) "
    "values (nextval('resourcepolicy_seq'), $1, $2, $3,"
    "        coalesce($4::uuid, (select uuid from epersongroup where name = 'Anonymous')))";

void policies_grant(carrel_request_t *request, object_type_t type, const char *id, const char *action,
                    const char *group) {
    carrel_query(
        request, grant_sql,
        CARREL_VALUES(arena_format(request->arena, "%d", type), id, policies_action(request, action), group));
}

void policies_take_defaults(carrel_request_t *request, const char *items) {
    carrel_query(request, drop_reading_sql, CARREL_VALUES(items));
    carrel_query(request, take_defaults_sql, CARREL_VALUES(items));
}

void policies_inherit_for_bundle(carrel_request_t *request, const char *bundle, const char *item) {
    carrel_query(request, bundle_sql, CARREL_VALUES(bundle, item));
}

void policies_inherit_for_file(carrel_request_t *request, const char *bitstream, const char *bundle) {
    carrel_query(request, file_sql, CARREL_VALUES(bitstream, bundle));
}

void policies_inherit_for_logo(carrel_request_t *request, const char *bitstream, const char *container) {
    carrel_query(request, logo_sql, CARREL_VALUES(bitstream, container));
}

void policies_set_withdrawn(carrel_request_t *request, const char *items, bool is_withdrawn) {
    const char *reading = policies_action(request, "READ");
    const char *suspended = policies_action(request, "WITHDRAWN_READ");
    carrel_query(
        request, switch_sql,
        CARREL_VALUES(items, is_withdrawn ? reading : suspended, is_withdrawn ? suspended : reading));
}

const char *policies_action(carrel_request_t *request, const char *name) {
    static const char *const names[] = {
        "READ",
        "WRITE",
        "DELETE",
        "ADD",
        "REMOVE",
        "WORKFLOW_STEP_1",
        "WORKFLOW_STEP_2",
        "WORKFLOW_STEP_3",
        "WORKFLOW_ABORT",
        "DEFAULT_BITSTREAM_READ",
        "DEFAULT_ITEM_READ",
        "ADMIN",
        "WITHDRAWN_READ",
    };
    for (size_t i = 0; name && i < COUNT_OF(names); i++)
        if (strcasecmp(name, names[i]) == 0)
            return arena_format(request->arena, "%zu", i);
    return NULL;
}
