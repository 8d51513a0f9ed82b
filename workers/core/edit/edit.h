// The handlers of the writes that the worker type "core" serves.
#ifndef CORE_EDIT_EDIT_H
#define CORE_EDIT_EDIT_H

#include "repository/edit/patch.h"
#include "repository/edit/target.h"

// objects.c: a PUT, which replaces an object's metadata, and a PATCH. `condition` is as for target_open().
void edit_put(carrel_request_t *request, const char *resource, const char *condition);
void edit_patch(carrel_request_t *request, const char *resource, const char *condition,
                patch_handler_t *handler);
// A DELETE, by one of the functions of removal.h.
void edit_delete(carrel_request_t *request, const char *resource, const char *condition,
                 void (*removal)(carrel_request_t *request, const char *ids));

// The UUID of what a new object goes into: the one in the path, or else a parameter's value.
const char *edit_container(const carrel_request_t *request, const char *parameter);

// containers.c
void edit_patch_site(carrel_request_t *request);
void edit_create_community(carrel_request_t *request);
void edit_put_community(carrel_request_t *request);
void edit_patch_community(carrel_request_t *request);
void edit_delete_community(carrel_request_t *request);
void edit_create_collection(carrel_request_t *request);
void edit_put_collection(carrel_request_t *request);
void edit_patch_collection(carrel_request_t *request);
void edit_delete_collection(carrel_request_t *request);
void edit_create_template(carrel_request_t *request);
void edit_patch_template(carrel_request_t *request);
void edit_delete_template(carrel_request_t *request);

// roles.c: the role is the last segment of the route's path.
void edit_create_role(carrel_request_t *request);
void edit_delete_role(carrel_request_t *request);

// items.c
void edit_create_item(carrel_request_t *request);
void edit_put_item(carrel_request_t *request);
void edit_patch_item(carrel_request_t *request);
void edit_delete_item(carrel_request_t *request);
void edit_move_item(carrel_request_t *request);
void edit_map_item(carrel_request_t *request);
void edit_unmap_item(carrel_request_t *request);

// bundles.c
void edit_create_bundle(carrel_request_t *request);
void edit_put_bundle(carrel_request_t *request);
void edit_patch_bundle(carrel_request_t *request);
void edit_delete_bundle(carrel_request_t *request);
void edit_primary_bitstream(carrel_request_t *request);

// bitstreams.c
void edit_upload_bitstream(carrel_request_t *request);
void edit_upload_community_logo(carrel_request_t *request);
void edit_upload_collection_logo(carrel_request_t *request);
void edit_put_bitstream(carrel_request_t *request);
void edit_patch_bitstream(carrel_request_t *request);
void edit_delete_bitstream(carrel_request_t *request);
void edit_delete_bitstreams(carrel_request_t *request);
void edit_move_bitstream(carrel_request_t *request);
void edit_bitstream_format(carrel_request_t *request);

// relationships.c
void edit_create_relationship(carrel_request_t *request);
void edit_put_relationship(carrel_request_t *request);
void edit_left_item(carrel_request_t *request);
void edit_right_item(carrel_request_t *request);
void edit_delete_relationship(carrel_request_t *request);

// registries.c
void edit_create_schema(carrel_request_t *request);
void edit_put_schema(carrel_request_t *request);
void edit_delete_schema(carrel_request_t *request);
void edit_create_field(carrel_request_t *request);
void edit_put_field(carrel_request_t *request);
void edit_delete_field(carrel_request_t *request);

#endif
