// The caller of a request, with the groups and the roles that permissions are decided by.
#ifndef REPOSITORY_CALLER_H
#define REPOSITORY_CALLER_H

#include "common/text.h"

#include <carrel/request.h>

// Most callers can only read. Their statements leave out all that would test for more.
typedef enum {
    CALLER_READER,
    CALLER_HOLDER, // has a policy for more than reading, somewhere
    CALLER_ADMIN,  // administers the site
} caller_class_t;

typedef struct {
    caller_class_t class;
    const char *person; // NULL if anonymous
    const char *groups; // an SQL array of all that the caller is in, directly or not
    // An SQL array of the objects with an ADMIN policy for the caller, and the communities and collections
    // below.
    const char *managed;
    bool manages_community, manages_collection; // any at all
} caller_t;

const caller_t *caller_of(carrel_request_t *request);
// What another person would be as the caller, without special groups. NULL stands for an anonymous one.
const caller_t *caller_for(carrel_request_t *request, const char *person);
const caller_t *caller_with(carrel_request_t *request, const char *person, const texts_t *special_groups);
// Makes the statements that follow run for another caller, and returns the one before. Objects that are
// already loaded stay as they are.
const caller_t *caller_swap(carrel_request_t *request, const caller_t *caller);

// Each fails the request with 401 or 403 unless the caller is that. They fit a search's `check`.
void caller_require_login(carrel_request_t *request);
void caller_require_admin(carrel_request_t *request);

#endif
