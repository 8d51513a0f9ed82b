// Writes to the site, to communities and collections, and to collections' item templates.
#include "repository/edit/containers.h"
#include "core/edit/edit.h"
#include "hal/objects.h"
#include "repository/edit/removal.h"

#define MAY_EDIT_TEMPLATE(collection)                                                                        \
    "@granted(WRITE, collection, " collection                                                                \
    ")"                                                                                                      \
    " or @delegated(collection, " collection ", template-item, collection.template-item)"

static const char writes_community[] = "@may(WRITE, community, $1::uuid)";
static const char writes_collection[] = "@may(WRITE, collection, $1::uuid)";
static const char edits_template[] = MAY_EDIT_TEMPLATE("@collection_of($1::uuid)");

void edit_patch_site(carrel_request_t *request) {
    edit_patch(request, "site", "@is_admin()", NULL);
}

// The community that the request names, if the caller may add to it.
static const char *parent_of(carrel_request_t *request) {
    const char *parent = target_refer(request, "community", edit_container(request, "parent"), 422);
    return parent && target_allow(request, "@may(ADD, community, $1::uuid)", parent) ? parent : NULL;
}

void edit_create_community(carrel_request_t *request) {
    bool is_top = !carrel_request_parameter(request, "parent");
    if (!(is_top ? target_needs_admin(request) : target_needs_login(request)))
        return;
    const char *parent = is_top ? NULL : parent_of(request);
    metadata_values_t values = body_metadata(request, body_object(request, 422));
    if (!carrel_failed(request))
        target_reply(request, 201, "community", containers_create_community(request, parent, values));
}

void edit_put_community(carrel_request_t *request) {
    edit_put(request, "community", writes_community);
}

void edit_patch_community(carrel_request_t *request) {
    edit_patch(request, "community", writes_community, NULL);
}

void edit_delete_community(carrel_request_t *request) {
    edit_delete(request, "community", "@may(DELETE, community, $1::uuid)", remove_communities);
}

void edit_create_collection(carrel_request_t *request) {
    if (!target_needs_login(request))
        return;
    if (!edit_container(request, "parent"))
        carrel_fail(request, 400,
                    "A collection needs a community: give its UUID as the parameter \"parent\"");
    const char *parent = parent_of(request);
    metadata_values_t values = body_metadata(request, body_object(request, 422));
    if (!carrel_failed(request))
        target_reply(request, 201, "collection", containers_create_collection(request, parent, values));
}

void edit_put_collection(carrel_request_t *request) {
    edit_put(request, "collection", writes_collection);
}

void edit_patch_collection(carrel_request_t *request) {
    edit_patch(request, "collection", writes_collection, NULL);
}

void edit_delete_collection(carrel_request_t *request) {
    edit_delete(request, "collection", "@may(DELETE, collection, $1::uuid)", remove_collections);
}

void edit_create_template(carrel_request_t *request) {
    const char *collection = target_open(request, "collection", MAY_EDIT_TEMPLATE("$1::uuid"));
    if (!collection)
        return;
    if (carrel_object_column(objects_get(request, "collection", collection), "_template"))
        carrel_fail(request, 422, "The collection has an item template already");
    metadata_values_t values = body_metadata(request, body_object(request, 400));
    if (!carrel_failed(request))
        target_reply(request, 201, "itemtemplate", containers_create_template(request, collection, values));
}

void edit_patch_template(carrel_request_t *request) {
    edit_patch(request, "itemtemplate", edits_template, NULL);
}

void edit_delete_template(carrel_request_t *request) {
    edit_delete(request, "itemtemplate", edits_template, remove_items);
}
