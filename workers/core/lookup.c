// Leads from a handle, a DOI or a UUID to its object.
#include "core/core.h"

#include "hal/objects.h"
#include "repository/handles.h"

static void redirect(carrel_request_t *request, const carrel_object_t *object, carrel_access_t least) {
    if (!object) {
        carrel_fail(request, 404, "No object has that identifier");
    } else if (object_require(request, object, least)) {
        carrel_reply_status(request, 302);
        carrel_reply_header(request, "Location", object->url);
    }
}

// A withdrawn item's handle still leads to its tombstone.
void lookup_by_identifier(carrel_request_t *request) {
    redirect(request, handles_resolve(request, carrel_request_parameter(request, "id")), CARREL_RECORD_ONLY);
}

void lookup_by_uuid(carrel_request_t *request) {
    redirect(request, handles_find_uuid(request, carrel_request_parameter(request, "uuid")), CARREL_READABLE);
}
