// DSpace's features, each as a condition for every kind of object that has it.
//
// Clients get the descriptions, so those of the features that the stock UI asks about equal DSpace's answers.
#include "auth/features.h"

#include "common/text.h"

static const subject_t site = {"core.site", "core/sites", "site", CARREL_UUID, "select uuid as id from site"};
static const subject_t community = {
    "core.community", "core/communities", "community", CARREL_UUID,
    "select c.uuid as id, (select parent_comm_id from community2community where child_comm_id = c.uuid limit 1) as parent "
    "from community c"};
static const subject_t collection = {
    "core.collection", "core/collections", "collection", CARREL_UUID,
    "select c.uuid as id, (select community_id from community2collection where collection_id = c.uuid limit 1) as parent "
    "from collection c"};
static const subject_t item = {
    "core.item", "core/items", "item", CARREL_UUID,
    "select i.uuid as id, i.owning_collection as parent, i.in_archive, i.withdrawn, i.submitter_id from item i"};
static const subject_t bundle = {
    "core.bundle", "core/bundles", "bundle", CARREL_UUID,
    "select b.uuid as id, (select item_id from item2bundle where bundle_id = b.uuid limit 1) as parent from bundle b"};
static const subject_t bitstream = {
    "core.bitstream", "core/bitstreams", "bitstream", CARREL_UUID,
    "select b.uuid as id, (select item_id from bundle2bitstream join item2bundle using (bundle_id)"
    "                      where bitstream_id = b.uuid limit 1) as parent "
    "from bitstream b where b.deleted is not true"};
static const subject_t version = {
    "versioning.version", "versioning/versions", "version", CARREL_INTEGER,
    "select versionitem_id as id, item_id as parent from versionitem where item_id is not null"};
static const subject_t draft = {"submission.workspaceitem", "submission/workspaceitems", NULL, CARREL_INTEGER,
                                "select workspace_item_id as id, collection_id as parent from workspaceitem"};
static const subject_t review = {"workflow.workflowitem", "workflow/workflowitems", NULL, CARREL_INTEGER,
                                 "select workflowitem_id as id from cwf_workflowitem"};
static const subject_t person = {"eperson.eperson", "eperson/epersons", "eperson", CARREL_UUID,
                                 "select uuid as id, can_log_in from eperson"};
static const subject_t group = {
    "eperson.group", "eperson/groups", "group", CARREL_UUID,
    "select g.uuid as id, @owner_of_group(g.uuid) as parent, g.name from epersongroup g"};

const subject_t *const subjects[] = {&site,    &community, &collection, &item,   &bundle, &bitstream,
                                     &version, &draft,     &review,     &person, &group,  NULL};

#define VERSIONING "@enabled(versioning.enabled, true) and "
#define ITEM_WRITE "@may_on_item(WRITE, o.id)"
#define DELETES_ITEM(id) "@may(REMOVE, collection, @collection_of(" id ")) and @may_on_item(DELETE, " id ")"
#define IS_ADMINISTRATOR                                                                                     \
    "exists (select from epersongroup g join epersongroup2eperson m on m.eperson_id = o.id"                  \
    "        where g.name = 'Administrator' and (m.eperson_group_id = g.uuid or exists ("                    \
    "            select from group2groupcache where parent_id = g.uuid and child_id = m.eperson_group_id)))"
#define STATISTICS(which, kind)                                                                              \
    {                                                                                                        \
        &kind, "case when @enabled(usage-statistics.authorization.admin." which                              \
               ", true) then @manages(" #kind ", o.id) else @may(READ, " #kind ", o.id) end"                 \
    }
#define VALUES_OF(field)                                                                                     \
    "metadatavalue v where v.dspace_object_id = o.id and v.metadata_field_id = @field(" field ")"
#define OWNED_BY_CALLER "v.authority = ${person}::uuid::text"

const feature_t features[] = {
    {"administratorOf",
     "It can be used for verify that an user has access to the administrative features of the repository or of "
     "a specific community and collection",
     {{&site, "@is_admin()"},
      {&community, "@manages(community, o.id)"},
      {&collection, "@manages(collection, o.id)"},
      {&item, "@manages(item, o.id)"}}},
    {"canChangePassword",
     "The caller logged in with a password, and so can change it",
     {{&person, "given.has_password"}},
     .is_for_readers = true},
    {"canClaimItem",
     "Used to verify if the current user is able to claim this item as their profile. Only available if the "
     "current item is not already claimed.",
     {{&item,
       "@logged_in() and @value(o.id, dspace.entity.type) = given.profile_type"
       " and coalesce(btrim(@value(o.id, dspace.object.owner)), '') = ''"
       " and exists (select from eperson p, " VALUES_OF(
           "person.email") " and @is_caller(p.uuid) and lower(v.text_value) = lower(p.email))"
                           " and not exists (select from metadatavalue v where v.metadata_field_id = @field(dspace.object.owner) and " OWNED_BY_CALLER
                           "                 and @value(v.dspace_object_id, dspace.entity.type) = given.profile_type)"}},
     .is_for_readers = true},
    {"canCreateBitstream",
     "Add a file to the bundle",
     {{&bundle,
       "@may(WRITE, bundle, o.id) and @may(ADD, bundle, o.id) and @may(WRITE, item, o.parent)"
       " and @may(ADD, item, o.parent)"}}},
    {"canCreateBundle", "Add a bundle to the item", {{&item, ITEM_WRITE " and @may(ADD, item, o.id)"}}},
    {"canCreateCollections",
     "It can be used to verify if a user has access to create a new collection within a specific community",
     {{&community, "@may(ADD, community, o.id)"}}},
    {"canCreateCommunities",
     "It can be used to verify if a user has access to create a new community within a specific parent "
     "community or site",
     {{&site, "@may(ADD, site, o.id)"}, {&community, "@may(ADD, community, o.id)"}}},
    {"canCreateVersion",
     "It can be used to verify if the user can create a new version of an Item",
     {{&item, VERSIONING
       "(@manages(item, o.id)"
       " or @enabled(versioning.submitterCanCreateNewVersion, false) and @is_caller(o.submitter_id))"}},
     .is_for_readers = true},
    {"canDelete",
     "It can be used to verify if specific content can be deleted/expunged",
     {{&community,
       "case when o.parent is null then @may(DELETE, community, o.id) else @may(REMOVE, community, o.parent) end"},
      {&collection, "@may(REMOVE, community, o.parent)"},
      {&item, DELETES_ITEM("o.id")},
      {&bundle, "@may(REMOVE, item, o.parent)"},
      {&bitstream,
       "@may(REMOVE, bitstream, o.id) and (@may(REMOVE, item, o.parent)"
       " or exists (select from community c where c.logo_bitstream_id = o.id and @may(REMOVE, community, c.uuid))"
       " or exists (select from collection c where c.logo_bitstream_id = o.id and @may(REMOVE, collection, c.uuid)))"},
      {&draft, "@may(REMOVE, collection, o.parent)"},
      {&person, "@is_admin()"},
      {&group,
       "case when exists (select from collection c where c.uuid = o.parent)"
       " then @may(REMOVE, collection, o.parent) else @may(REMOVE, community, o.parent) end"}}},
    {"canDeleteVersion",
     "It can be used to verify if the user can delete a version of an Item",
     {{&version, VERSIONING DELETES_ITEM("o.parent")}}},
    {"canDownload",
     "It can be used to verify if the user can download a bitstream",
     {{&bitstream, "@may(READ, bitstream, o.id)"}},
     .is_for_readers = true},
    {"canEditItem",
     "It can be used to verify if a user has rights to edit any item.",
     {{&item, "@may(WRITE, item, o.id)"}, {&site, "@may_edit_any_item()"}}},
    {"canEditMetadata",
     "It can be used to verify if the metadata of the specified objects can be edited",
     {{&community, "@may(WRITE, community, o.id)"},
      {&collection, "@may(WRITE, collection, o.id)"},
      {&item, ITEM_WRITE},
      {&bundle, "@may(WRITE, bundle, o.id)"},
      {&bitstream, "@may(WRITE, bitstream, o.id)"},
      {&site, "@may(WRITE, site, o.id)"}}},
    {"canEditVersion",
     "It can be used to verify if the user can edit the summary of a version of an Item",
     {{&version, VERSIONING "@manages(item, o.parent)"}}},
    {"canMakeDiscoverable", "Let search and browse find the item", {{&item, ITEM_WRITE}}},
    {"canMakePrivate", "Keep the item out of search and browse", {{&item, ITEM_WRITE}}},
    {"canManageAdminGroup",
     "Choose the collection's administrators",
     {{&collection, "@delegated(collection, o.id, admin-group, collection.admin-group)"}}},
    {"canManageBitstreamBundles",
     "Add and remove the item's bundles",
     {{&item, "@may(ADD, item, o.id) and @may(REMOVE, item, o.id)"}}},
    {"canManageGroup",
     "Choose the group's members",
     {{&group, "@is_admin() or o.name ~ '^(COLLECTION|COMMUNITY)_' and @manages_group(o.id)"}}},
    {"canManageGroups",
     "It can be used to verify if the current user can manage groups in any community or collection in the site",
     {{&site,
       "@is_admin() or @lets_communities_staff() and @manages_any(community)"
       " or @lets_communities_staff_collections() and @manages_any(collection)"}}},
    {"canManageMappings",
     "Show items in collections other than their own",
     {{&collection, "@may(WRITE, collection, o.id) and @may(ADD, collection, o.id)"},
      {&item,
       "@may(WRITE, item, o.id) and exists (select from collection c where c.uuid <> o.parent"
       " and @may(ADD, collection, c.uuid) and (@manages(collection, c.uuid) or @shapes_collection(c.uuid)))"}}},
    {"canManagePolicies",
     "Change the object's resource policies",
     {{&site, "@is_admin()"},
      {&community, "@sets_policies(community, o.id)"},
      {&collection, "@sets_policies(collection, o.id)"},
      {&item, "@sets_policies(item, o.id)"},
      {&bundle, "@sets_policies(bundle, o.id)"},
      {&bitstream, "@sets_policies(bitstream, o.id)"}}},
    {"canManageRelationships", "Relate the item to others", {{&item, "@may(WRITE, item, o.id)"}}},
    {"canManageSubmitterGroup",
     "Choose who submits to the collection",
     {{&collection, "@delegated(collection, o.id, submitters, collection.submitters)"}}},
    {"canManageTemplateItem",
     "Change the metadata with which the collection's new items start",
     {{&collection,
       "@shapes_collection(o.id) or @delegated(collection, o.id, template-item, collection.template-item)"}}},
    {"canManageVersions",
     "Edit and delete the item's versions",
     {{&item, VERSIONING "@manages(item, o.id)"}}},
    {"canManageWorkflowGroup",
     "Choose who reviews the collection's submissions",
     {{&collection, "@delegated(collection, o.id, workflows, collection.workflows)"}}},
    {"canMove",
     "Give the item to another collection",
     {{&item, ITEM_WRITE " and @may(REMOVE, collection, o.parent)"}}},
    {"canRegisterDOI",
     "Ask for a DOI for the item",
     {{&item, "@enabled(identifiers.item-status.register-doi, false) and @may_on_item(ADMIN, o.id)"}}},
    {"canReorderBitstreams",
     "Change the order of the bundle's files",
     {{&bundle, "@may(WRITE, bundle, o.id)"}}},
    {"canRequestACopy",
     "It can be used to verify if the user can request a copy of a bitstream",
     {{&item,
       "given.may_request and o.in_archive and exists ("
       "    select from @bundles(o.id, 'ORIGINAL') original join bundle2bitstream filed using (bundle_id)"
       "    where not @may(READ, bitstream, filed.bitstream_id))"},
      {&bitstream,
       "given.may_request and not @may(READ, bitstream, o.id)"
       " and exists (select from item i where i.uuid = o.parent and i.in_archive)"}},
     .is_for_readers = true},
    {"canSeeQA",
     "It can be used to verify if the user can manage Quality Assurance events",
     {{&site, "@enabled(qaevents.enabled, false)"}},
     .is_for_readers = true},
    {"canSeeVersions",
     "See the item's other versions",
     {{&item,
       "case when @enabled(versioning.item.history.view.admin, false) then @may_on_item(ADMIN, o.id)"
       " else @may(READ, item, o.id) end"}},
     .is_for_readers = true},
    {"canSendFeedback",
     "It can be used to verify if the parameter that contain recipient e-mail is configured.",
     {{&site, "given.takes_feedback"}},
     .is_for_readers = true},
    {"canSubmit",
     "It can be used to verify if a user has rights to submit anything.",
     {{&collection, "@may(ADD, collection, o.id)"},
      {&site, "exists (select from collection c where @may(ADD, collection, c.uuid))"}}},
    {"canSubscribeDso",
     "Used to verify if the given user can subscribe to a DSpace object",
     {{&community, "@logged_in() and @may(READ, community, o.id)"},
      {&collection, "@logged_in() and @may(READ, collection, o.id)"}},
     .is_for_readers = true},
    {"canSynchronizeWithORCID",
     "It can be used to verify if the user can synchronize with ORCID",
     {{&item,
       "@enabled(orcid.synchronization-enabled, true) and @logged_in()"
       " and exists (select from " VALUES_OF("dspace.object.owner") " and " OWNED_BY_CALLER ")"}},
     .is_for_readers = true},
    {"canViewSearchStatistics",
     "See what people search for",
     {STATISTICS("search", site)},
     .is_for_readers = true},
    {"canViewUsageStatistics",
     "It can be used to verify if statistics can be viewed",
     {STATISTICS("usage", site), STATISTICS("usage", community), STATISTICS("usage", collection),
      STATISTICS("usage", item)},
     .is_for_readers = true},
    {"canViewWorkflowStatistics",
     "See the statistics of reviews",
     {STATISTICS("workflow", site), STATISTICS("workflow", community), STATISTICS("workflow", collection)},
     .is_for_readers = true},
    {"cclicense",
     "Change the item's Creative Commons licence",
     {{&item,
       "@granted(ADD, item, o.id) and @granted(REMOVE, item, o.id)"
       " or case when @lets(item, cc-license) then @manages(item, o.id) else"
       " @delegated(collection, @collection_of(o.id), item-admin.cc-license, item-admin.cc-license) end"}}},
    {"coarNotifyEnabled",
     "It can be used to verify if the user can see the coar notify protocol is enabled",
     {{&site, "@enabled(ldn.enabled, true)"}},
     .is_for_readers = true},
    {"epersonForgotPassword",
     "It can be used to check password reset for an eperson",
     {{&site, "@enabled(user.forgot-password, true)"},
      {&person, "@enabled(user.forgot-password, true) and given.sets_passwords and o.can_log_in"}},
     .is_for_readers = true},
    {"epersonRegistration",
     "It can be used to register an eperson",
     {{&site, "@enabled(user.registration, true) and given.sets_passwords"}},
     .is_for_readers = true},
    {"isCollectionAdmin",
     "It can be used to verify if the current user is admin of any collection in the site",
     {{&site, "@manages_any(collection)"}}},
    {"isComColAdmin",
     "The caller administers some community or collection",
     {{&site, "@manages_any(community) or @manages_any(collection)"}}},
    {"isCommunityAdmin",
     "It can be used to verify if the current user is admin of any community in the site",
     {{&site, "@manages_any(community)"}}},
    {"loginOnBehalfOf",
     "Act for another person, who is not an administrator",
     {{&site, "@is_admin() and @enabled(webui.user.assumelogin, false)"},
      {&person,
       "@is_admin() and @enabled(webui.user.assumelogin, false) and not @is_caller(o.id)"
       " and not " IS_ADMINISTRATOR}}},
    {"reinstateItem", "Bring the withdrawn item back", {{&item, "o.withdrawn and @may_reinstate(o.id)"}}},
    {"withdrawItem",
     "It can be used by administrators (or community/collection delegate) to logically delete an item retiring it from the archive",
     {{&item, "o.in_archive and @may_withdraw(o.id)"}}},
    {0},
};

const feature_t *feature_named(const char *name) {
    for (const feature_t *feature = features; feature->name; feature++)
        if (text_equal(feature->name, name))
            return feature;
    return NULL;
}

const char *feature_condition(const feature_t *self, const subject_t *subject) {
    for (const feature_rule_t *rule = self->rules; rule->subject; rule++)
        if (rule->subject == subject)
            return rule->condition;
    return NULL;
}
