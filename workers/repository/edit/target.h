// The steps that all writes over the API share: find and lock what is written to, ask whether the caller may,
// honour If-Match, and answer.
#ifndef REPOSITORY_EDIT_TARGET_H
#define REPOSITORY_EDIT_TARGET_H

#include <carrel/worker.h>

// A route that writes.
#define WRITE_ROUTE(verb, ...)                                                                               \
    { verb, __VA_ARGS__, .writes = true }

// Locks the object that the path's :uuid or :id names, so that writes to it take turns; a bundle or a file
// takes its turn with its item. `condition` is SQL on the id in $1, as for permission_holds().
// Returns the id; or NULL, having failed the request with 401, 404, 403 or 412.
const char *target_open(carrel_request_t *request, const char *resource, const char *condition);

// Finds another object that the request names, and keeps it from being deleted meanwhile. Returns its id; or
// NULL, having failed the request with `status`.
const char *target_refer(carrel_request_t *request, const char *resource, const char *id, int status);
// Locks an object as target_open() does.
void target_lock(carrel_request_t *request, const char *resource, const char *id);

// Each is false if the request has failed, as it does with 401 or 403 unless the caller may.
bool target_allow(carrel_request_t *request, const char *condition, const char *id);
bool target_needs_login(carrel_request_t *request);
bool target_needs_admin(carrel_request_t *request);

// Answers with an object as it now is. The write stands even if the caller may not read the result.
void target_reply(carrel_request_t *request, int status, const char *resource, const char *id);
// Answers a move with where it led. As in DSpace, that has no links.
void target_reply_destination(carrel_request_t *request, const char *resource, const char *id);

#endif
