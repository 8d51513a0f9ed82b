// Uploads, and writes to bitstreams.
#include "common/log.h"
#include "core/edit/edit.h"
#include "hal/objects.h"
#include "repository/edit/bulk.h"
#include "repository/edit/files.h"
#include "repository/edit/items.h"
#include "repository/edit/policies.h"
#include "repository/edit/removal.h"
#include "repository/edit/values.h"
#include "runtime/request.h"

#include <errno.h>

// The caller may change a bundle and its item, and do an action on both.
#define MAY_CHANGE_FILES(action, bundle)                                                                     \
    "(@may(WRITE, bundle, " bundle ") and @may(" action ", bundle, " bundle                                  \
    ")"                                                                                                      \
    " and not exists (select from item2bundle holder where holder.bundle_id = " bundle                       \
    "                 and not (@may(WRITE, item, holder.item_id) and @may(" action                           \
    ", item, holder.item_id))))"
#define IN_EACH_BUNDLE(condition)                                                                            \
    "not exists (select from bundle2bitstream filed where filed.bitstream_id = $1::uuid and not " condition  \
    ")"

static const char adds_file[] = MAY_CHANGE_FILES("ADD", "$1::uuid");
static const char writes_file[] = "@may(WRITE, bitstream, $1::uuid)";
static const char moves_file[] =
    "@may(WRITE, bitstream, $1::uuid) and " IN_EACH_BUNDLE(MAY_CHANGE_FILES("REMOVE", "filed.bundle_id"));
static const char deletes_file[] =
    "@may(DELETE, bitstream, $1::uuid) and " IN_EACH_BUNDLE("@may(REMOVE, bundle, filed.bundle_id)");

static new_file_t uploaded_file(carrel_request_t *request, int missing_status) {
    if (!request->message->upload.path)
        carrel_fail(request, missing_status,
                    "The body must be multipart/form-data with a part named \"file\"");
    return (new_file_t){.id = identifiers_new_uuid(request->arena),
                        .content = {store_new_id(request->arena), request->message->upload.md5,
                                    request->message->upload.size}};
}

// The last step before the commit, so that a request that is refused leaves no file.
static void keep_upload(carrel_request_t *request, const new_file_t *file) {
    if (!bulk_settle(request) || store_adopt(request->arena, carrel_request_settings(request),
                                             request->message->upload.path, file->content.internal_id))
        return;
    int cause = errno;
    log_error("an upload cannot be put in assetstore.dir, which broker and workers must share: %s",
              strerror(cause));
    carrel_fail(request, cause == ENOSPC || cause == EDQUOT ? 507 : 503, "The file could not be stored: %s",
                strerror(cause));
}

// NULL if there are none.
static const json_t *properties_of(carrel_request_t *request) {
    const char *text = pairs_get(&request->message->upload.fields, "properties", 0);
    text = text ? text : carrel_request_parameter(request, "properties");
    if (!text || text_is_blank(text))
        return NULL;
    // Clients that took curl's ";type=application/json" for part of the value send that after the JSON.
    const char *end = strrchr(text, '}');
    return body_parse(request, text, end && end[1] == ';' ? (size_t)(end + 1 - text) : strlen(text),
                      JSON_OBJECT, 422);
}

void edit_upload_bitstream(carrel_request_t *request) {
    const char *bundle = target_open(request, "bundle", adds_file);
    if (!bundle)
        return;
    new_file_t file = uploaded_file(request, 400);
    const json_t *properties = properties_of(request);
    const char *name = body_text(request, properties, "name");
    file.bundle = bundle;
    file.values = body_metadata(request, properties);
    values_set(request, &file.values, "dc.title", text_is_blank(name) ? request->message->upload.name : name);
    files_create(request, &file, 1);
    policies_inherit_for_file(request, file.id, bundle);
    items_touch(request, bulk_one_id(request, bundle));
    target_reply(request, 201, "bitstream", file.id);
    keep_upload(request, &file);
}

static void upload_logo(carrel_request_t *request, const char *resource) {
    const char *id =
        target_open(request, resource, arena_format(request->arena, "@may(WRITE, %s, $1::uuid)", resource));
    if (!id)
        return;
    new_file_t file = uploaded_file(request, 422);
    if (carrel_object_column(objects_get(request, resource, id), "_logo"))
        carrel_fail(request, 422, "The %s has a logo already; delete that bitstream first", resource);
    files_create(request, &file, 1);
    carrel_query(
        request,
        arena_format(request->arena, "update %s set logo_bitstream_id = $2 where uuid = $1", resource),
        CARREL_VALUES(id, file.id));
    policies_inherit_for_logo(request, file.id, id);
    target_reply(request, 201, "bitstream", file.id);
    keep_upload(request, &file);
}

void edit_upload_community_logo(carrel_request_t *request) {
    upload_logo(request, "community");
}

void edit_upload_collection_logo(carrel_request_t *request) {
    upload_logo(request, "collection");
}

void edit_put_bitstream(carrel_request_t *request) {
    edit_put(request, "bitstream", writes_file);
}

void edit_patch_bitstream(carrel_request_t *request) {
    edit_patch(request, "bitstream", writes_file, NULL);
}

void edit_delete_bitstream(carrel_request_t *request) {
    edit_delete(request, "bitstream", deletes_file, remove_bitstreams);
}

void edit_delete_bitstreams(carrel_request_t *request) {
    patch_t patch = target_needs_login(request) ? patch_read(request) : (patch_t){0};
    int64_t most =
        carrel_settings_integer(carrel_request_settings(request), "rest.patch.operations.limit", 1000);
    if ((int64_t)patch.count > most)
        carrel_fail(request, 400, "The patch has more operations than rest.patch.operations.limit allows");
    texts_t ids = {0};
    for (size_t i = 0; i < patch.count && !carrel_failed(request); i++) {
        const char *id = text_after(patch.at[i].path, "/bitstreams/");
        if (!text_equal(patch.at[i].op, "remove") || !id || !text_is_uuid(id)) {
            operation_refuse(request, &patch.at[i]);
            return;
        }
        target_lock(request, "bitstream", id);
        if (target_refer(request, "bitstream", id, 422) && target_allow(request, deletes_file, id))
            *ARRAY_PUSH(request->arena, ids) = id;
    }
    remove_bitstreams(request, bulk_ids(request, &ids));
}

void edit_move_bitstream(carrel_request_t *request) {
    const char *id = target_open(request, "bitstream", moves_file);
    if (!id)
        return;
    const char *old = carrel_rows_text(
        carrel_query(request, "select bundle_id from bundle2bitstream where bitstream_id = $1",
                     CARREL_VALUES(id)),
        0, 0);
    const char *bundle = body_link(request, "bundle", 422);
    if (!bundle || !target_allow(request, adds_file, bundle))
        return;
    if (!old || text_equal(old, bundle))
        carrel_fail(request, 400, old ? "The bitstream is in that bundle already" : "A logo cannot be moved");
    target_lock(request, "bundle", bundle);
    files_move(request, id, bundle);
    policies_inherit_for_file(request, id, bundle);
    target_reply_destination(request, "bundle", bundle);
}

void edit_bitstream_format(carrel_request_t *request) {
    const char *id = target_open(request, "bitstream", writes_file);
    const char *format = id ? body_link(request, "bitstreamformat", 400) : NULL;
    if (!format)
        return;
    carrel_query(request, "update bitstream set bitstream_format_id = $2 where uuid = $1",
                 CARREL_VALUES(id, format));
    // This field describes a format that the registry lacks.
    revision_t revision = values_of(request, id);
    values_set(request, &revision.after, "dc.format", NULL);
    values_store(request, &revision, 1);
    target_reply(request, 200, "bitstream", id);
}
