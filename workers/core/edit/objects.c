// The PUT, PATCH and DELETE that are the same for all objects with metadata.
#include "hal/objects.h"
#include "core/edit/edit.h"
#include "repository/edit/bulk.h"
#include "repository/edit/items.h"
#include "repository/edit/values.h"
#include "runtime/request.h"

#include <strings.h>

// A client cannot have meant to remove the values that were hidden from it.
static void keep_unseen(carrel_request_t *request, const carrel_object_t *object, revision_t *revision) {
    for (size_t i = 0; i < revision->before.count; i++) {
        const metadata_value_t *value = &revision->before.at[i];
        if (value->field->is_hidden && !carrel_object_metadata(object, value->field->name, 0))
            *ARRAY_PUSH(request->arena, revision->after) = *value;
    }
}

void edit_put(carrel_request_t *request, const char *resource, const char *condition) {
    const char *id = target_open(request, resource, condition);
    const json_t *body = id ? body_object(request, 422) : NULL;
    if (!body)
        return;
    const char *named = body_text(request, body, "id");
    if (named && strcasecmp(named, id) != 0)
        carrel_fail(request, text_equal(resource, "community") ? 422 : 400,
                    "The body's id is not the one in the URL");
    json_t *metadata = json_object_get(body, "metadata");
    if (!json_is_object(metadata))
        carrel_fail(request, 422, "The body must have the object's \"metadata\", all of which it replaces");
    revision_t revision = values_of(request, id);
    revision.after = body_values(request, fields_of(request), metadata, &revision.before);
    if (carrel_failed(request))
        return;
    keep_unseen(request, objects_get(request, resource, id), &revision);
    values_store(request, &revision, 1);
    items_touch(request, bulk_one_id(request, id));
    target_reply(request, 200, resource, id);
}

void edit_patch(carrel_request_t *request, const char *resource, const char *condition,
                patch_handler_t *handler) {
    const char *id = target_open(request, resource, condition);
    if (!id)
        return;
    patch_object(request, id, handler);
    items_touch(request, bulk_one_id(request, id));
    target_reply(request, 200, resource, id);
}

void edit_delete(carrel_request_t *request, const char *resource, const char *condition,
                 void (*removal)(carrel_request_t *request, const char *ids)) {
    const char *id = target_open(request, resource, condition);
    if (id)
        removal(request, bulk_one_id(request, id));
}

const char *edit_container(const carrel_request_t *request, const char *parameter) {
    const char *uuid = carrel_request_segment(request, "uuid");
    return uuid ? uuid : carrel_request_parameter(request, parameter);
}
