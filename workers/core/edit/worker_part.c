// The routes of the worker type "core" that write.
#include "core/edit/edit.h"

#define COMMUNITY "/api/core/communities/:uuid"
#define COLLECTION "/api/core/collections/:uuid"
#define ITEM "/api/core/items/:uuid"
#define BUNDLE "/api/core/bundles/:uuid"
#define BITSTREAM "/api/core/bitstreams/:uuid"
#define RELATIONSHIP "/api/core/relationships/:id"
#define ROLE_ROUTES(path)                                                                                    \
    WRITE_ROUTE("POST", "/api/core/" path, edit_create_role, "Creates the group that has this role"),        \
        WRITE_ROUTE("DELETE", "/api/core/" path, edit_delete_role, "Deletes the group that has this role")

static const carrel_parameter_t with_parent[] = {{"parent", CARREL_UUID}, {0}};
static const carrel_parameter_t with_owner[] = {{"owningCollection", CARREL_UUID}, {0}};
static const carrel_parameter_t with_copies[] = {{"copyVirtualMetadata", .repeated = true}, {0}};
static const carrel_parameter_t with_policies[] = {{"inheritPolicies", CARREL_BOOLEAN}, {0}};
static const carrel_parameter_t with_schema[] = {{"schemaId", CARREL_INTEGER}, {0}};
static const carrel_parameter_t with_type[] = {
    {"relationshipType", CARREL_INTEGER}, {"leftwardValue"}, {"rightwardValue"}, {0}};

static const char replaces[] = "Replaces its metadata";
static const char patches[] = "Applies a JSON Patch to its metadata";
static const char deletes[] = "Deletes it, with all that it holds";

static const carrel_route_t routes[] = {
    WRITE_ROUTE("PATCH", "/api/core/sites/:uuid", edit_patch_site, patches),

    WRITE_ROUTE("POST", "/api/core/communities", edit_create_community, "Creates a community", with_parent),
    WRITE_ROUTE("PUT", COMMUNITY, edit_put_community, replaces),
    WRITE_ROUTE("PATCH", COMMUNITY, edit_patch_community, patches),
    WRITE_ROUTE("DELETE", COMMUNITY, edit_delete_community, deletes),
    WRITE_ROUTE("POST", COMMUNITY "/logo", edit_upload_community_logo, "Uploads its logo"),

    WRITE_ROUTE("POST", "/api/core/collections", edit_create_collection, "Creates a collection", with_parent),
    // This route and the like one for items are not DSpace's, but the client dspace-rest uses them.
    WRITE_ROUTE("POST", COMMUNITY "/collections", edit_create_collection, "Creates a collection in it"),
    WRITE_ROUTE("PUT", COLLECTION, edit_put_collection, replaces),
    WRITE_ROUTE("PATCH", COLLECTION, edit_patch_collection, patches),
    WRITE_ROUTE("DELETE", COLLECTION, edit_delete_collection, deletes),
    WRITE_ROUTE("POST", COLLECTION "/logo", edit_upload_collection_logo, "Uploads its logo"),
    WRITE_ROUTE("POST", COLLECTION "/itemtemplate", edit_create_template, "Creates its item template"),
    WRITE_ROUTE("PATCH", "/api/core/itemtemplates/:uuid", edit_patch_template, patches),
    WRITE_ROUTE("DELETE", "/api/core/itemtemplates/:uuid", edit_delete_template, "Deletes it"),

    ROLE_ROUTES("communities/:uuid/adminGroup"),
    ROLE_ROUTES("collections/:uuid/adminGroup"),
    ROLE_ROUTES("collections/:uuid/submittersGroup"),
    ROLE_ROUTES("collections/:uuid/itemReadGroup"),
    ROLE_ROUTES("collections/:uuid/bitstreamReadGroup"),

    WRITE_ROUTE("POST", "/api/core/items", edit_create_item, "Puts a new item in the archive", with_owner),
    WRITE_ROUTE("POST", COLLECTION "/items", edit_create_item, "Puts a new item in it"),
    WRITE_ROUTE("PUT", ITEM, edit_put_item, replaces),
    WRITE_ROUTE("PATCH", ITEM, edit_patch_item, "Patches its metadata, /withdrawn or /discoverable"),
    WRITE_ROUTE("DELETE", ITEM, edit_delete_item, deletes, with_copies),
    WRITE_ROUTE("PUT", ITEM "/owningCollection", edit_move_item, "Moves it", with_policies),
    WRITE_ROUTE("POST", ITEM "/mappedCollections", edit_map_item, "Shows it in more collections"),
    WRITE_ROUTE("DELETE", ITEM "/mappedCollections/:collection", edit_unmap_item, "Unmaps it"),

    WRITE_ROUTE("POST", ITEM "/bundles", edit_create_bundle, "Creates a bundle"),
    WRITE_ROUTE("PUT", BUNDLE, edit_put_bundle, replaces),
    WRITE_ROUTE("PATCH", BUNDLE, edit_patch_bundle, "Patches its metadata or the order of its files"),
    WRITE_ROUTE("DELETE", BUNDLE, edit_delete_bundle, deletes),
    WRITE_ROUTE("POST", BUNDLE "/primaryBitstream", edit_primary_bitstream, "Sets its primary file"),
    WRITE_ROUTE("PUT", BUNDLE "/primaryBitstream", edit_primary_bitstream, "Makes another file primary"),
    WRITE_ROUTE("DELETE", BUNDLE "/primaryBitstream", edit_primary_bitstream, "Makes no file primary"),

    WRITE_ROUTE("POST", BUNDLE "/bitstreams", edit_upload_bitstream, "Uploads a file"),
    WRITE_ROUTE("PUT", BITSTREAM, edit_put_bitstream, replaces),
    WRITE_ROUTE("PATCH", BITSTREAM, edit_patch_bitstream, patches),
    WRITE_ROUTE("DELETE", BITSTREAM, edit_delete_bitstream, "Deletes it"),
    WRITE_ROUTE("PATCH", "/api/core/bitstreams", edit_delete_bitstreams, "Deletes several"),
    WRITE_ROUTE("PUT", BITSTREAM "/bundle", edit_move_bitstream, "Moves it to another bundle"),
    WRITE_ROUTE("PUT", BITSTREAM "/format", edit_bitstream_format, "Sets its format"),

    WRITE_ROUTE("POST", "/api/core/relationships", edit_create_relationship, "Relates two items", with_type),
    WRITE_ROUTE("PUT", RELATIONSHIP, edit_put_relationship, "Sets its places and its name variants"),
    WRITE_ROUTE("PUT", RELATIONSHIP "/leftItem", edit_left_item, "Replaces its left item"),
    WRITE_ROUTE("PUT", RELATIONSHIP "/rightItem", edit_right_item, "Replaces its right item"),
    WRITE_ROUTE("DELETE", RELATIONSHIP, edit_delete_relationship, "Deletes it", with_copies),

    WRITE_ROUTE("POST", "/api/core/metadataschemas", edit_create_schema, "Creates a schema"),
    WRITE_ROUTE("PUT", "/api/core/metadataschemas/:id", edit_put_schema, "Sets its namespace"),
    WRITE_ROUTE("DELETE", "/api/core/metadataschemas/:id", edit_delete_schema, deletes),
    WRITE_ROUTE("POST", "/api/core/metadatafields", edit_create_field, "Creates a field", with_schema),
    WRITE_ROUTE("PUT", "/api/core/metadatafields/:id", edit_put_field, "Sets its scope note"),
    WRITE_ROUTE("DELETE", "/api/core/metadatafields/:id", edit_delete_field,
                "Deletes it, unless it is in use"),
    {0},
};

const carrel_worker_type_t core_edit_part = {CARREL_INTERFACE_VERSION, "core", .routes = routes};
