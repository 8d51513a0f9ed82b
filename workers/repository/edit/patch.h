// JSON Patch: reads one, and applies its operations on metadata. All of these fail the request on what they
// cannot accept.
#ifndef REPOSITORY_EDIT_PATCH_H
#define REPOSITORY_EDIT_PATCH_H

#include "repository/edit/body.h"

typedef struct {
    const char *op; // in lower case
    const char *path, *from;
    json_t *json; // the whole operation, with its "value"
} operation_t;

typedef ARRAY_OF(operation_t) patch_t;

// Applies an operation that is not on metadata. False if the resource has no such operation.
typedef bool patch_handler_t(carrel_request_t *request, const char *id, const operation_t *operation);

// The request's body; empty after a failure.
patch_t patch_read(carrel_request_t *request);
// Applies the request's patch to an object, in order. `handler` may be NULL.
void patch_object(carrel_request_t *request, const char *id, patch_handler_t *handler);
// Applies one operation to values that are grouped by field, and keeps them so.
void patch_metadata(carrel_request_t *request, const fields_t *fields, const operation_t *operation,
                    metadata_values_t *values);

bool operation_is(const operation_t *self, const char *op, const char *path);
void operation_refuse(carrel_request_t *request, const operation_t *self);
// The operation's value, which it must have.
const char *operation_text(carrel_request_t *request, const operation_t *self);
bool operation_boolean(carrel_request_t *request, const operation_t *self);

#endif
