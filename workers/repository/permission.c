// Who may do what. Every permission in Carrel is decided by this table.
//
// "offset 0" keeps each test a probe of an index. Without it, the planner may turn it into a join with all
// policies.
#include "repository/permission.h"

#include "runtime/request.h"

const macro_t permission_macros[] = {
    {"action READ", 0, "0"},
    {"action WRITE", 0, "1"},
    {"action DELETE", 0, "2"},
    {"action ADD", 0, "3"},
    {"action REMOVE", 0, "4"},
    {"action DEFAULT_BITSTREAM_READ", 0, "9"},
    {"action DEFAULT_ITEM_READ", 0, "10"},
    {"action ADMIN", 0, "11"},
    {"action WITHDRAWN_READ", 0, "12"},

    {"is_admin", 0, "false", .for_admin = "true"},
    {"logged_in", 0, "(${person}::uuid is not null)"},
    {"is_caller", 1, "coalesce(%1 = ${person}::uuid, false)"},
    {"in_group", 1, "(%1 = any(${groups}::uuid[]))"},

    // Of a policy, by its alias. Both of its dates are days on which it is in force.
    {"in_force", 1,
     "(coalesce(%1.start_date <= current_date, true) and coalesce(%1.end_date >= current_date, true))"},
    {"for_caller", 1, "(@in_group(%1.epersongroup_id) or %1.eperson_id = ${person}::uuid)"},

    // The custom policies of a submission, such as an embargo's, count only once it is in the archive.
    {"installed item", 1,
     "(not exists (select from workspaceitem _draft where _draft.item_id = %1 offset 0)"
     " and not exists (select from cwf_workflowitem _review where _review.item_id = %1 offset 0))"},
    {"installed bundle", 1,
     "exists (select from item2bundle _in where _in.bundle_id = %1 and @installed(item, _in.item_id) offset 0)"},
    {"installed bitstream", 1,
     "(exists (select from bundle2bitstream _on where _on.bitstream_id = %1 and @installed(bundle, _on.bundle_id) offset 0)"
     " or exists @logo_owners(%1))"},
    {"installed *", 2, "true"},

    // A policy on the object itself gives the caller the action: granted(ACTION, kind, id).
    {"policy_gives", 3,
     "exists (select from resourcepolicy _policy where _policy.dspace_object = %3 and _policy.action_id + 0 = @action(%1)"
     " and @in_force(_policy) and coalesce(@for_caller(_policy), false) "
     " and (_policy.rptype is distinct from 'TYPE_CUSTOM' or @installed(%2, %3)) offset 0)"},
    {"granted READ", 2, "@policy_gives(READ, %1, %2)"},
    {"granted", 3, "@policy_gives(%1, %2, %3)", .for_reader = "false"},

    {"logo_owners", 1,
     "(select uuid from community _logo where _logo.logo_bitstream_id = %1"
     " union all select uuid from collection _logo where _logo.logo_bitstream_id = %1 offset 0)"},
    {"collection_of", 1,
     "coalesce((select _owned.owning_collection from item _owned where _owned.uuid = %1),"
     " (select _draft.collection_id from workspaceitem _draft where _draft.item_id = %1),"
     " (select _review.collection_id from cwf_workflowitem _review where _review.item_id = %1 limit 1),"
     " (select _model.uuid from collection _model where _model.template_item_id = %1 limit 1))"},

    // The caller administers the object, or one that it is in: manages(kind, id).
    {"listed", 1, "coalesce(%1 = any(${managed}::uuid[]), false)"},
    {"manages item", 1, "(@listed(%1) or @listed(@collection_of(%1)))", "false", "true"},
    {"manages bundle", 1,
     "(@listed(%1) or exists (select from item2bundle _up where _up.bundle_id = %1 and @manages(item, _up.item_id) offset 0))",
     "false", "true"},
    {"manages bitstream", 1,
     "(@listed(%1) or exists (select from bundle2bitstream _file join item2bundle _up using (bundle_id)"
     "                        where _file.bitstream_id = %1 and @manages(item, _up.item_id) offset 0)"
     " or exists (select from @logo_owners(%1) _owner where @listed(_owner.uuid)))",
     "false", "true"},
    {"manages object", 1, "(@manages(item, %1) or @manages(bundle, %1) or @manages(bitstream, %1))", "false",
     "true"},
    {"manages *", 2, "@listed(%2)", "false", "true"},
    {"manages_parent collection", 1,
     "exists (select from community2collection _parent where _parent.collection_id = %1 and @listed(_parent.community_id))",
     "false", "true"},
    {"manages_parent community", 1,
     "exists (select from community2community _parent where _parent.child_comm_id = %1 and @listed(_parent.parent_comm_id))",
     "false", "true"},

    // core.authorization.* lets the administrators of each level do a task; those above them then may too.
    {"lets", 2, "@enabled(core.authorization.%1-admin.%2, true)"},
    {"delegated community", 2, "(@lets(community, %2) and @manages(community, %1))", "false", "true"},
    {"delegated collection", 3,
     "(case when @lets(collection, %2) then @manages(collection, %1)"
     " else @lets(community, %3) and @manages_parent(collection, %1) end)",
     "false", "true"},
    {"delegated item", 2,
     "(case when @lets(item, %2) then @manages(item, %1)"
     " else @delegated(collection, @collection_of(%1), item.%2, item.%2) end)",
     "false", "true"},

    // An administrator who may choose the members of any group or policy may read all people and groups.
    {"manages_any", 1, "exists (select from %1 _any where _any.uuid = any(${managed}::uuid[]))", "false",
     "true"},
    {"lets_communities_staff", 0, "(@lets(community, policies) or @lets(community, admin-group))"},
    {"lets_communities_staff_collections", 0,
     "(@lets(community, collection.policies) or @lets(community, collection.submitters)"
     " or @lets(community, collection.workflows) or @lets(community, collection.admin-group))"},
    {"manages_accounts", 0,
     "(@manages_any(community) and (@lets_communities_staff() or @lets_communities_staff_collections())"
     " or @manages_any(collection) and (@lets(collection, policies) or @lets(collection, submitters)"
     "                                  or @lets(collection, workflows) or @lets(collection, admin-group)))",
     "false", "true"},
    {"sees person", 1, "(@is_caller(%1) or @manages_accounts())"},
    {"sees group", 1, "(@logged_in() and @in_group(%1) or @manages_accounts())"},
    {"sees policy", 1,
     "exists (select from resourcepolicy _seen where _seen.policy_id = %1"
     " and (@logged_in() and @for_caller(_seen) or @manages(object, _seen.dspace_object)) offset 0)",
     .for_admin = "true"},

    // The caller may change an object's policies: sets_policies(kind, id).
    {"sets_policies community", 1, "@delegated(community, %1, policies)"},
    {"sets_policies collection", 1, "@delegated(collection, %1, policies, collection.policies)"},
    {"sets_policies item", 1, "@delegated(item, %1, policies)"},
    {"sets_policies bundle", 1,
     "exists (select from item2bundle _of where _of.bundle_id = %1 and @sets_policies(item, _of.item_id))",
     "false", "true"},
    {"sets_policies bitstream", 1,
     "exists (select from bundle2bitstream _part where _part.bitstream_id = %1 and @sets_policies(bundle, _part.bundle_id))",
     "false", "true"},
    {"sets_policies object", 1,
     "(case when exists (select from community _top where _top.uuid = %1) then @sets_policies(community, %1)"
     " when exists (select from collection _set where _set.uuid = %1) then @sets_policies(collection, %1)"
     " when exists (select from item _work where _work.uuid = %1) then @sets_policies(item, %1)"
     " else @sets_policies(bundle, %1) or @sets_policies(bitstream, %1) end)",
     "false", "true"},

    // The community or collection whose administrators choose a group's members, or null.
    {"group_roles", 1,
     "(select uuid as collection, 'submitters' as task from collection where submitter = %1"
     " union all select uuid, 'admin-group' from collection where admin = %1"
     " union all select min(collection_id::text)::uuid, 'workflows' from cwf_collectionrole where group_id = %1"
     "           having count(distinct collection_id) = 1"
     " union all select _default.dspace_object, 'policies' from resourcepolicy _default"
     "           join epersongroup _named on _named.uuid = _default.epersongroup_id"
     "           where _named.uuid = %1 and _named.name like 'COLLECTION%DEFAULT_READ'"
     "             and _default.action_id in (9, 10) and strpos(_named.name, _default.dspace_object::text) > 0)"},
    {"role_owner", 1,
     "(case when @lets(collection, %1) then _role.collection when @lets(community, collection.%1) then"
     " (select community_id from community2collection _parent where _parent.collection_id = _role.collection limit 1) end)"},
    {"owner_of_group", 1,
     "coalesce((select case _role.task when 'submitters' then @role_owner(submitters)"
     "                  when 'admin-group' then @role_owner(admin-group) when 'workflows' then @role_owner(workflows)"
     "                  else @role_owner(policies) end from @group_roles(%1) _role limit 1),"
     " (select _led.uuid from community _led where _led.admin = %1 and @lets(community, admin-group) limit 1))"},
    {"manages_group", 1, "@listed(@owner_of_group(%1))", "false", "true"},

    // What administering gives, where that depends on the action: inherits(ACTION, kind, id).
    {"inherits ADD community", 1, "@delegated(community, %1, create-subelement)"},
    {"inherits REMOVE community", 1, "@delegated(community, %1, delete-subelement)"},
    {"inherits DELETE community", 1,
     "(@lets(community, delete-subelement) and (@manages_parent(community, %1) or @manages(community, %1)"
     " and not exists (select from community2community _top where _top.child_comm_id = %1)))"},
    {"inherits REMOVE collection", 1, "@delegated(collection, %1, item.delete, item.delete)"},
    {"inherits DELETE collection", 1,
     "(@lets(community, delete-subelement) and @manages_parent(collection, %1))"},
    {"inherits ADD item", 1, "@delegated(item, %1, create-bitstream)"},
    {"inherits REMOVE item", 1, "@delegated(item, %1, delete-bitstream)"},
    {"inherits WRITE item", 1,
     "(case when exists (select from item _filed where _filed.uuid = %1 and _filed.owning_collection is not null)"
     " then @manages(item, %1)"
     " else @delegated(collection, @collection_of(%1), template-item, collection.template-item) end)"},
    {"inherits ADD bundle", 1,
     "exists (select from item2bundle _of where _of.bundle_id = %1 and @inherits(ADD, item, _of.item_id))"},
    {"inherits REMOVE bundle", 1,
     "exists (select from item2bundle _of where _of.bundle_id = %1 and @inherits(REMOVE, item, _of.item_id))"},
    {"inherits * *", 3, "@manages(%2, %3)"},

    // The whole rule: may(ACTION, kind, id).
    {"may", 3, "(@granted(%1, %2, %3) or @inherits(%1, %2, %3))", "@granted(%1, %2, %3)", "true"},
    // Submissions and templates are edited through routes of their own, whatever their policies say.
    {"may_on_item", 2,
     "(@may(%1, item, %2) and @installed(item, %2)"
     " and not exists (select from collection _model where _model.template_item_id = %2))"},
    {"may_edit_any_item", 0,
     "(exists (select from item _some where _some.owning_collection = any(${managed}::uuid[]))"
     " or exists (select from resourcepolicy _policy join item _some on _some.uuid = _policy.dspace_object"
     "            where _policy.action_id in (@action(WRITE), @action(ADMIN)) and @for_caller(_policy)"
     "              and @in_force(_policy) and (_some.in_archive or _some.withdrawn)))",
     "false", "exists (select from item _some where _some.in_archive or _some.withdrawn)"},
    // Without counting what administering gives: WRITE on the collection, or WRITE or ADD on a community
    // above.
    {"shapes_collection", 1,
     "(@granted(WRITE, collection, %1) or exists ("
     " with recursive _above(id) as (select community_id from community2collection where collection_id = %1"
     "     union select parent_comm_id from community2community join _above on child_comm_id = _above.id)"
     " select from _above where @granted(WRITE, community, _above.id) or @granted(ADD, community, _above.id)))",
     "false", "true"},
    {"may_withdraw", 1,
     "(@delegated(collection, @collection_of(%1), item.withdraw, item.withdraw)"
     " or @granted(REMOVE, collection, @collection_of(%1)))",
     "false", "true"},
    {"may_reinstate", 1,
     "(select coalesce(bool_and(@granted(ADD, collection, _shown.collection_id)"
     "        or @delegated(collection, _shown.collection_id, item.reinstate, item.reinstate)), false)"
     " from collection2item _shown where _shown.item_id = %1)",
     "false", "true"},
    // The usual way to be allowed to read any kind of object. It implies @may(READ, ...), and costs far less.
    {"plainly_reads", 1,
     "exists (select from resourcepolicy _plain where _plain.dspace_object = %1 and _plain.action_id + 0 = @action(READ)"
     " and @in_force(_plain) and coalesce(@for_caller(_plain), false) and _plain.rptype is distinct from 'TYPE_CUSTOM' offset 0)",
     .for_admin = "true"},

    // A file's record, though not its content, is shown to those who may read its item and its bundle.
    {"lists_file", 1,
     "exists (select from bundle2bitstream _listed join item2bundle _holder using (bundle_id)"
     " where _listed.bitstream_id = %1 and @may(READ, bundle, _listed.bundle_id) and @may(READ, item, _holder.item_id) offset 0)"},
    {0},
};

bool permission_holds(carrel_request_t *request, const char *condition, const char *id) {
    const char *sql = arena_format(request->arena, "select %s", condition);
    return carrel_rows_boolean(carrel_query(request, sql, CARREL_VALUES(id)), 0, 0);
}
