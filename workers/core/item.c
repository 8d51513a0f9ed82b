// Items, and the templates that collections have for new ones.
#include "common/text.h"
#include "core/container.h"
#include "core/core.h"
#include "hal/objects.h"
#include "repository/caller.h"
#include "repository/metadata.h"

// Those that the item's metadata shows: see virtual.c.
static const char relationships_sql[] =
    "select r.id, row(t.leftward_type, case when r.left_id = parent.id then r.left_place else r.right_place end) as position "
    "from relationship r join relationship_type t on t.id = r.type_id "
    "where r.left_id = parent.id and t.tilted is distinct from 2 and r.latest_version_status <> 1"
    "   or r.right_id = parent.id and t.tilted is distinct from 1 and r.latest_version_status <> 2";

static const carrel_link_t links[] = {
    {.rel = "accessStatus", .to = "itemAccessStatus", .column = "id"},
    {.rel = "bundles",
     .to = "bundle",
     .many = true,
     .sql = "select bundle_id as id from item2bundle where item_id = parent.id"},
    {.rel = "identifiers", .to = "identifiers", .column = "id"},
    {.rel = "mappedCollections",
     .to = "collection",
     .many = true,
     .sql = "select held.collection_id as id from collection2item held join item i on i.uuid = held.item_id "
            "where held.item_id = parent.id and held.collection_id is distinct from i.owning_collection"},
    {.rel = "owningCollection", .to = "collection", .column = "_collection"},
    {.rel = "relationships", .to = "relationship", .many = true, .ordered = true, .sql = relationships_sql},
    {.rel = "version",
     .to = "version",
     .sql = "select versionitem_id as id from versionitem where item_id = parent.id"},
    {.rel = "templateItemOf",
     .to = "collection",
     .sql = "select uuid as id from collection where template_item_id = parent.id"},
    {.rel = "thumbnail", .to = "bitstream", .sql = "select @thumbnail(parent.id) as id"},
    {.rel = "submitter", .to = "eperson", .column = "_submitter"},
    {0},
};

static const carrel_property_t properties[] = {
    {"id", CARREL_UUID},
    {"uuid", CARREL_UUID},
    {"handle"},
    {"inArchive", CARREL_BOOLEAN},
    {"discoverable", CARREL_BOOLEAN},
    {"withdrawn", CARREL_BOOLEAN},
    {"lastModified"},
    {"name"},
    {"metadata", CARREL_OBJECT},
    {"entityType"},
    {0},
};

static void write_item(carrel_request_t *request, const carrel_object_t *item, carrel_json_t *json) {
    metadata_write_named(request, item, json);
    carrel_json_text(json, "entityType", metadata_of(item)->entity_type);
}

static void refuse_template(carrel_request_t *request, const carrel_object_t *item) {
    if (!carrel_object_column(item, "_collection") &&
        objects_get(request, "itemtemplate", item->id)->access != CARREL_ABSENT)
        carrel_fail(request, 400, "The item %s is a template; see core/itemtemplates",
                    carrel_object_id(item));
}

static const carrel_search_t searches[] = {
    {"findEditAuthorized", "The items that the caller may edit", container_query,
     .check = caller_require_login,
     .sql =
         "select i.uuid as id from item i where (i.in_archive or i.withdrawn) and @may(WRITE, item, i.uuid) and " CONTAINER_MATCHES(
             "i.uuid", "$1")},
    {0},
};

const carrel_resource_t item_resource = {
    .name = "item",
    .path = "core/items",
    .summary = "A work: its metadata, and bundles of files",
    .id = CARREL_UUID,
    .sql =
        "select i.uuid as id, i.uuid, @handle(i.uuid) as handle, coalesce(i.in_archive, false) as \"inArchive\","
        "       coalesce(i.discoverable, false) as discoverable, coalesce(i.withdrawn, false) as withdrawn,"
        "       @instant(i.last_modified) as \"lastModified\", i.owning_collection as _collection,"
        "       case when @sees(person, i.submitter_id) then i.submitter_id end as _submitter,"
        "       i.withdrawn and not @manages(item, i.uuid) as _sees_none,"
        "       @may(WRITE, item, i.uuid) or @granted(WRITE, collection, i.owning_collection) as _sees_hidden "
        "from item i",
    .readable = "@may(READ, item, target.id)",
    .record_readable =
        "exists (select from item gone where gone.uuid = target.id and gone.withdrawn offset 0)",
    .plainly_readable = "@plainly_reads(target.id)",
    .load = metadata_load,
    .finish = metadata_finish,
    .write = write_item,
    .check = refuse_template,
    .properties = properties,
    .links = links,
    .list = &(const carrel_search_t){.sql = "select uuid as id from item where in_archive",
                                     .check = caller_require_admin},
    .searches = searches,
};

static void write_template(carrel_request_t *request, const carrel_object_t *template, carrel_json_t *json) {
    (void)request;
    metadata_write(template, json);
}

const carrel_resource_t item_template_resource = {
    .name = "itemtemplate",
    .path = "core/itemtemplates",
    .summary = "The metadata with which a collection's new items start",
    .id = CARREL_UUID,
    .sql =
        "select i.uuid as id, i.uuid, @instant(i.last_modified) as \"lastModified\", c.uuid as _collection,"
        "       @may(WRITE, item, i.uuid) as _sees_hidden "
        "from item i join collection c on c.template_item_id = i.uuid",
    .readable =
        "exists (select from collection c where c.template_item_id = target.id and @may(READ, collection, c.uuid))",
    .load = metadata_load,
    .finish = metadata_finish,
    .write = write_template,
    .properties =
        (const carrel_property_t[]){
            {"id", CARREL_UUID}, {"uuid", CARREL_UUID}, {"lastModified"}, {"metadata", CARREL_OBJECT}, {0}},
    .links = (const carrel_link_t[]){{.rel = "templateItemOf",
                                      .to = "collection",
                                      .column = "_collection",
                                      .embed = CARREL_EMBED_ALWAYS},
                                     {0}},
};
