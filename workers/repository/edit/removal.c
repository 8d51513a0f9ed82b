// Deletes objects, with all that they hold and all that refers to them.
#include "repository/edit/removal.h"

#include "repository/edit/files.h"
#include "repository/edit/groups.h"
#include "repository/edit/relationships.h"
#include "runtime/request.h"

#define GIVEN "any($1::uuid[])"
#define IN_REVIEW                                                                                            \
    "workflowitem_id in (select workflowitem_id from cwf_workflowitem where item_id = " GIVEN ")"

// Deletes the rows of a table that meet a condition, or changes them if there is a `set`.
typedef struct {
    const char *table, *where, *set;
} step_t;

static const step_t object_steps[] = {
    {"subscription", "dspace_object_id = " GIVEN},
    {"handle", "resource_id = " GIVEN, "resource_id = null"},
    {"doi", "dspace_object = " GIVEN, "dspace_object = null, status = 8"}, // to be deleted at the registry
    {"metadatavalue", "dspace_object_id = " GIVEN},
    {"resourcepolicy", "dspace_object = " GIVEN},
    {"dspaceobject", "uuid = " GIVEN},
    {0},
};

static const step_t bitstream_steps[] = {
    {"community", "logo_bitstream_id = " GIVEN, "logo_bitstream_id = null"},
    {"collection", "logo_bitstream_id = " GIVEN, "logo_bitstream_id = null"},
    {"requestitem", "bitstream_id = " GIVEN},
    {"resourcepolicy", "dspace_object = " GIVEN},
    {"bitstream", "uuid = " GIVEN, "deleted = true"},
    {0},
};

static const step_t bundle_steps[] = {
    {"bundle2bitstream", "bundle_id = " GIVEN},
    {"item", "uuid in (select b.item_id from item2bundle b where b.bundle_id = " GIVEN ")",
     "last_modified = clock_timestamp()"},
    {"item2bundle", "bundle_id = " GIVEN},
    {"bundle", "uuid = " GIVEN},
    {0},
};

static const step_t item_steps[] = {
    // When the version that is in the archive goes, the latest one before it takes its place.
    {"item",
     "withdrawn is not true and uuid in ("
     "    select (select kept.item_id from versionitem kept where kept.versionhistory_id = gone.versionhistory_id"
     "            and kept.version_number < gone.version_number and kept.item_id <> all($1::uuid[])"
     "            order by kept.version_number desc limit 1)"
     "    from versionitem gone join item i on i.uuid = gone.item_id where i.in_archive and gone.item_id = " GIVEN
     ")",
     "in_archive = true, last_modified = clock_timestamp()"},
    {"versionitem", "item_id = " GIVEN,
     "item_id = null, version_summary = null, version_date = null, eperson_id = null"},
    {"versionitem",
     "item_id is null and versionhistory_id not in"
     " (select versionhistory_id from versionitem where item_id is not null)"},
    {"versionhistory",
     "not exists (select from versionitem v where v.versionhistory_id = versionhistory.versionhistory_id)"},
    {"cwf_claimtask", IN_REVIEW},
    {"cwf_pooltask", IN_REVIEW},
    {"cwf_in_progress_user", IN_REVIEW},
    {"cwf_workflowitemrole", IN_REVIEW},
    {"cwf_workflowitem", "item_id = " GIVEN},
    {"workspaceitem", "item_id = " GIVEN},
    {"requestitem", "item_id = " GIVEN},
    {"harvested_item", "item_id = " GIVEN},
    {"orcid_history", "owner_id = " GIVEN},
    {"orcid_history", "entity_id = " GIVEN, "entity_id = null"},
    {"orcid_queue", "owner_id = " GIVEN " or entity_id = " GIVEN},
    {"orcid_token", "profile_item_id = " GIVEN, "profile_item_id = null"},
    {"qaevent_processed", "item_uuid = " GIVEN},
    {"collection", "template_item_id = " GIVEN, "template_item_id = null"},
    {"collection2item", "item_id = " GIVEN},
    {"item", "uuid = " GIVEN},
    {0},
};

static const step_t collection_steps[] = {
    {"harvested_collection", "collection_id = " GIVEN},
    {"cwf_collectionrole", "collection_id = " GIVEN},
    {"collection2item", "collection_id = " GIVEN},
    {"community2collection", "collection_id = " GIVEN},
    {"collection", "uuid = " GIVEN},
    {0},
};

static const step_t community_steps[] = {
    {"community2collection", "community_id = " GIVEN},
    {"community2community", "parent_comm_id = " GIVEN " or child_comm_id = " GIVEN},
    {"community", "uuid = " GIVEN},
    {0},
};

static const step_t group_steps[] = {
    {"community", "admin = " GIVEN, "admin = null"},
    {"collection", "admin = " GIVEN, "admin = null"},
    {"collection", "submitter = " GIVEN, "submitter = null"},
    {"cwf_collectionrole", "group_id = " GIVEN},
    {"cwf_pooltask", "group_id = " GIVEN},
    {"cwf_workflowitemrole", "group_id = " GIVEN},
    {"resourcepolicy", "epersongroup_id = " GIVEN},
    {"epersongroup2eperson", "eperson_group_id = " GIVEN},
    {"group2group", "parent_id = " GIVEN " or child_id = " GIVEN},
    {"group2groupcache", "parent_id = " GIVEN " or child_id = " GIVEN},
    {"epersongroup", "uuid = " GIVEN},
    {0},
};

static const step_t person_steps[] = {
    {"item", "submitter_id = " GIVEN, "submitter_id = null"},
    {"versionitem", "eperson_id = " GIVEN, "eperson_id = null"},
    {"cwf_pooltask", "eperson_id = " GIVEN},
    {"cwf_in_progress_user", "user_id = " GIVEN},
    {"cwf_workflowitemrole", "eperson_id = " GIVEN},
    {"subscription", "eperson_id = " GIVEN},
    {"orcid_token", "eperson_id = " GIVEN},
    {"qaevent_processed", "eperson_uuid = " GIVEN},
    {"resourcepolicy", "eperson_id = " GIVEN},
    {"epersongroup2eperson", "eperson_id = " GIVEN},
    {"eperson", "uuid = " GIVEN},
    {0},
};

static const char tables_sql[] =
    "select relname from pg_class where relkind in ('r', 'p') and pg_table_is_visible(oid)";

// A file that is also in a bundle that stays, as those of versions can be, stays too.
static const char files_of_bundles[] =
    "select filed.bitstream_id from bundle2bitstream filed where filed.bundle_id = " GIVEN
    "  and not exists (select from bundle2bitstream other where other.bitstream_id = filed.bitstream_id"
    "                  and other.bundle_id not in (select unnest($1::uuid[])) offset 0)";

static const char items_of_collections[] =
    "select uuid from item where owning_collection = " GIVEN
    " union select template_item_id from collection where uuid = " GIVEN
    " union select item_id from workspaceitem where collection_id = " GIVEN
    " union select item_id from cwf_workflowitem where collection_id = " GIVEN;

static const char collections_of_communities[] =
    "select held.collection_id from community2collection held where held.community_id = " GIVEN
    "  and not exists (select from community2collection other"
    "                  where other.collection_id = held.collection_id and other.community_id <> all($1::uuid[]))";

bool removal_has_table(carrel_request_t *request, const char *table) {
    carrel_rows_t **tables = (carrel_rows_t **)request_slot(request, tables_sql);
    if (!*tables)
        *tables = carrel_query(request, tables_sql, CARREL_NO_VALUES);
    for (size_t row = 0; row < carrel_rows_count(*tables); row++)
        if (text_equal(carrel_rows_text(*tables, row, 0), table))
            return true;
    return false;
}

static bool is_empty(const char *ids) {
    return !ids || text_equal(ids, "{}");
}

static void run(carrel_request_t *request, const step_t *steps, const char *ids) {
    for (const step_t *step = steps; step->table && !is_empty(ids); step++) {
        const char *sql =
            step->set ? arena_format(request->arena, "update %s set %s where %s", step->table, step->set,
                                     step->where)
                      : arena_format(request->arena, "delete from %s where %s", step->table, step->where);
        if (removal_has_table(request, step->table))
            carrel_query(request, sql, CARREL_VALUES(ids));
    }
}

// Locks and lists the objects that a statement selects, so that nothing is added to them before they go.
static const char *take(carrel_request_t *request, const char *select, const char *ids) {
    const char *sql = arena_format(
        request->arena,
        "select array(select uuid from dspaceobject where uuid = any(array(%s)) order by uuid for update)",
        select);
    return is_empty(ids) ? NULL : carrel_rows_text(carrel_query(request, sql, CARREL_VALUES(ids)), 0, 0);
}

void remove_bitstreams(carrel_request_t *request, const char *ids) {
    if (is_empty(ids))
        return;
    files_detach(request, ids);
    run(request, bitstream_steps, ids);
}

void remove_bundles(carrel_request_t *request, const char *ids) {
    run(request, bitstream_steps, take(request, files_of_bundles, ids));
    run(request, bundle_steps, ids);
    run(request, object_steps, ids);
}

void remove_items(carrel_request_t *request, const char *ids) {
    if (is_empty(ids))
        return;
    relationships_remove_all(request, ids);
    remove_bundles(request, take(request, "select bundle_id from item2bundle where item_id = " GIVEN, ids));
    run(request, item_steps, ids);
    run(request, object_steps, ids);
}

void remove_collections(carrel_request_t *request, const char *ids) {
    remove_items(request, take(request, items_of_collections, ids));
    remove_bitstreams(request,
                      take(request, "select logo_bitstream_id from collection where uuid = " GIVEN, ids));
    remove_groups(
        request,
        take(request,
             "select g.uuid from collection c join epersongroup g on g.uuid in (c.admin, c.submitter) "
             "where g.permanent is not true and c.uuid = " GIVEN,
             ids));
    run(request, collection_steps, ids);
    run(request, object_steps, ids);
}

void remove_communities(carrel_request_t *request, const char *ids) {
    ids = take(
        request,
        "with recursive tree(id) as (select unnest($1::uuid[])"
        "    union select child_comm_id from community2community join tree on parent_comm_id = tree.id) table tree",
        ids);
    remove_collections(request, take(request, collections_of_communities, ids));
    remove_bitstreams(request,
                      take(request, "select logo_bitstream_id from community where uuid = " GIVEN, ids));
    remove_groups(request, take(request,
                                "select g.uuid from community c join epersongroup g on g.uuid = c.admin "
                                "where g.permanent is not true and c.uuid = " GIVEN,
                                ids));
    run(request, community_steps, ids);
    run(request, object_steps, ids);
}

void remove_groups(carrel_request_t *request, const char *ids) {
    if (is_empty(ids))
        return;
    groups_lock_nesting(request);
    run(request, group_steps, ids);
    run(request, object_steps, ids);
    groups_refresh_cache(request);
}

void remove_people(carrel_request_t *request, const char *ids) {
    remove_items(request, take(request,
                               "select i.uuid from item i join workspaceitem draft on draft.item_id = i.uuid "
                               "where i.submitter_id = " GIVEN,
                               ids));
    run(request, person_steps, ids);
    run(request, object_steps, ids);
}
