// The steps that all writes over the API share.
#include "repository/edit/target.h"

#include "common/memory.h"
#include "hal/objects.h"
#include "proto/etag.h"
#include "repository/caller.h"
#include "repository/edit/body.h"
#include "repository/edit/bulk.h"
#include "repository/permission.h"
#include "runtime/request.h"

#include <stdlib.h>

#define OBJECTS(ids) "select from dspaceobject where uuid = any(array(" ids ")) order by uuid"

// The rows to lock, for the resources where that is not just the object's row in dspaceobject.
static const struct {
    const char *resource, *rows;
} guards[] = {
    {"bundle", OBJECTS("select b.item_id from item2bundle b where b.bundle_id = $1")},
    {"bitstream", OBJECTS("select coalesce(b.item_id, given.id) from (select $1::uuid as id) given"
                          " left join (bundle2bitstream filed join item2bundle b using (bundle_id))"
                          " on filed.bitstream_id = given.id")},
    {"relationship",
     OBJECTS("select unnest(array[left_id, right_id]) from relationship where id = $1::bigint")},
    {"relationshiptype", "select from relationship_type where id = $1::bigint"},
    {"resourcepolicy", "select from resourcepolicy where policy_id = $1::bigint"},
    {"metadataschema", "select from metadataschemaregistry where metadata_schema_id = $1::bigint"},
    {"metadatafield", "select from metadatafieldregistry where metadata_field_id = $1::bigint"},
    {"bitstreamformat", "select from bitstreamformatregistry where bitstream_format_id = $1::bigint"},
};

static const char writing[] = "no key update";

static void lock(carrel_request_t *request, const char *resource, const char *id, const char *strength) {
    const char *rows = "select from dspaceobject where uuid = $1";
    for (size_t i = 0; i < COUNT_OF(guards); i++)
        if (text_equal(guards[i].resource, resource))
            rows = guards[i].rows;
    carrel_query(request, arena_format(request->arena, "%s for %s", rows, strength), CARREL_VALUES(id));
}

void target_lock(carrel_request_t *request, const char *resource, const char *id) {
    lock(request, resource, id, writing);
}

// The object is read after the lock is had, so it is as the writer before left it.
static const carrel_object_t *find(carrel_request_t *request, const char *resource, const char *id,
                                   const char *strength, int status) {
    const kind_t *kind = registry_kind(registry_of(request->runtime), resource);
    const char *canonical = id ? id_canonical(request->arena, kind->declared->id, id) : NULL;
    if (canonical)
        lock(request, resource, canonical, strength);
    objects_forget(request);
    const carrel_object_t *object = canonical ? objects_get(request, resource, canonical) : NULL;
    if (object && object->access != CARREL_ABSENT)
        return object;
    carrel_fail(request, status, "There is no %s with the id \"%.100s\"", resource, id ? id : "");
    return NULL;
}

static bool is_as_the_caller_saw(carrel_request_t *request, const carrel_object_t *object) {
    const char *tags = carrel_request_header(request, "If-Match");
    if (!tags)
        return true;
    const carrel_request_t *read = request_call(
        request, arena_format(request->arena, "/api/%s/%s", object->kind->declared->path, object->id));
    const char *tag =
        read->error ? NULL : etag_of(request->arena, read->json.out->bytes, read->json.out->size);
    // A proxy that compresses answers marks their tags as weak, though they name the same JSON.
    return etag_is_listed(tags, tag, true) ||
           carrel_fail(request, 412, "The %s has changed: If-Match does not have the ETag of %s",
                       object->kind->type, object->url);
}

const char *target_open(carrel_request_t *request, const char *resource, const char *condition) {
    if (!target_needs_login(request))
        return NULL;
    bool deletes = text_equal(request->method, "DELETE"); // and so waits for those that refer to the object
    const char *uuid = carrel_request_segment(request, "uuid");
    const carrel_object_t *object =
        find(request, resource, uuid ? uuid : carrel_request_segment(request, "id"),
             deletes ? "update" : writing, 404);
    return object && target_allow(request, condition, object->id) && is_as_the_caller_saw(request, object)
               ? object->id
               : NULL;
}

const char *target_refer(carrel_request_t *request, const char *resource, const char *id, int status) {
    const carrel_object_t *object = find(request, resource, id, "key share", status);
    return object ? object->id : NULL;
}

bool target_allow(carrel_request_t *request, const char *condition, const char *id) {
    return permission_holds(request, condition, id) ? !carrel_failed(request) : carrel_deny(request);
}

bool target_needs_login(carrel_request_t *request) {
    caller_require_login(request);
    return !carrel_failed(request);
}

bool target_needs_admin(carrel_request_t *request) {
    caller_require_admin(request);
    return !carrel_failed(request);
}

void target_reply(carrel_request_t *request, int status, const char *resource, const char *id) {
    if (!id || !bulk_settle(request))
        return;
    objects_forget(request);
    const carrel_object_t *object = objects_get(request, resource, id);
    if (status == 201)
        carrel_reply_header(request, "Location", object->url);
    if (object_is_visible(object))
        carrel_reply_object(request, resource, id);
    carrel_reply_status(request, status == 200 && !object_is_visible(object) ? 204 : status);
}

void target_reply_destination(carrel_request_t *request, const char *resource, const char *id) {
    target_reply(request, 200, resource, id);
    buffer_t *out = request->json.out;
    json_t *json = out->size ? body_parse(request, out->bytes, out->size, JSON_OBJECT, 500) : NULL;
    json_object_del(json, "_links");
    json_object_del(json, "_embedded");
    char *text = json_dumps(json, JSON_COMPACT);
    out->size = 0;
    buffer_add_text(out, text ? text : "");
    free(text);
}
