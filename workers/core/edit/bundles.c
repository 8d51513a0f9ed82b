// Writes to bundles: their metadata, the order of their files, and their primary file.
#include "core/edit/edit.h"
#include "hal/objects.h"
#include "repository/edit/bulk.h"
#include "repository/edit/files.h"
#include "repository/edit/items.h"
#include "repository/edit/policies.h"
#include "repository/edit/removal.h"
#include "repository/edit/values.h"
#include "runtime/request.h"

static const char writes_bundle[] = "@may(WRITE, bundle, $1::uuid)";

static const char deletes_bundle[] =
    "@may(DELETE, bundle, $1::uuid) and (@may(REMOVE, bundle, $1::uuid)"
    " or not exists (select from bundle2bitstream filed where filed.bundle_id = $1::uuid))";

void edit_create_bundle(carrel_request_t *request) {
    const char *item = target_open(request, "item", "@may(ADD, item, $1::uuid)");
    const json_t *body = item ? body_object(request, 422) : NULL;
    if (!body)
        return;
    new_bundle_t bundle = {identifiers_new_uuid(request->arena), item, body_metadata(request, body)};
    values_set(request, &bundle.values, "dc.title", body_text(request, body, "name"));
    const char *name = values_first(&bundle.values, "dc.title");
    if (text_is_blank(name))
        carrel_fail(request, 422, "A bundle needs a \"name\", such as ORIGINAL");
    if (carrel_rows_count(
            carrel_query(request, "select from @bundles($1::uuid, $2) named", CARREL_VALUES(item, name))))
        carrel_fail(request, 400, "The item has a bundle named %s already", name);
    files_create_bundles(request, &bundle, 1);
    policies_inherit_for_bundle(request, bundle.id, item);
    items_touch(request, bulk_one_id(request, item));
    target_reply(request, 201, "bundle", bundle.id);
}

void edit_put_bundle(carrel_request_t *request) {
    edit_put(request, "bundle", writes_bundle);
}

// The index in /_links/bitstreams/INDEX/href, or -1.
static int64_t file_index(carrel_request_t *request, const char *path) {
    const char *rest = path ? text_after(path, "/_links/bitstreams/") : NULL;
    int64_t index = -1;
    return rest && text_to_integer(arena_copy(request->arena, rest, strcspn(rest, "/")), &index) ? index : -1;
}

static bool patch_order(carrel_request_t *request, const char *id, const operation_t *operation) {
    int64_t to = file_index(request, operation->path);
    if (!text_equal(operation->op, "move") || to < 0)
        return false;
    if (!files_reorder(request, id, file_index(request, operation->from), to))
        carrel_fail(request, 400, "The bundle has no file at the index in \"from\" or in \"path\"");
    return true;
}

void edit_patch_bundle(carrel_request_t *request) {
    edit_patch(request, "bundle", writes_bundle, patch_order);
}

void edit_delete_bundle(carrel_request_t *request) {
    edit_delete(request, "bundle", deletes_bundle, remove_bundles);
}

// POST sets the first primary file, PUT replaces it, and DELETE leaves none.
void edit_primary_bitstream(carrel_request_t *request) {
    const char *id = target_open(request, "bundle", writes_bundle);
    if (!id)
        return;
    bool is_first = text_equal(request->method, "POST");
    bool has_one = carrel_object_column(objects_get(request, "bundle", id), "_primary");
    const char *file = text_equal(request->method, "DELETE") ? NULL : body_link(request, "bitstream", 422);
    if (has_one == is_first)
        carrel_fail(request, 400, "The bundle has %s",
                    has_one ? "a primary file already; PUT replaces it" : "no primary file; POST sets one");
    if (file && !carrel_rows_count(carrel_query(
                    request, "select from bundle2bitstream where bundle_id = $1 and bitstream_id = $2",
                    CARREL_VALUES(id, file))))
        carrel_fail(request, 422, "The bitstream %s is not in this bundle", file);
    files_set_primary(request, id, file);
    if (file)
        target_reply(request, is_first ? 201 : 200, "bundle", id);
}
