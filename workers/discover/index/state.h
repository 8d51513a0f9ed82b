// How far the stored index is in a request's snapshot.
#ifndef DISCOVER_INDEX_STATE_H
#define DISCOVER_INDEX_STATE_H

#include <carrel/query.h>

typedef struct {
    const char *identity; // differs whenever a search could give another answer
    const char *instance, *stamp;
    int64_t revision;
    bool has_restrictions; // some changes that are not indexed yet may have narrowed access
    bool is_replica;
    const char *segments;  // an SQL array
    const char *anonymous; // the group's UUID
    int64_t day;           // since 1970, in the site's zone
} state_t;

// NULL, with the request failed, if there is no index to use. If the listener is about to take in a change
// that the snapshot has, this waits for it and has the request start over.
const state_t *state_of(carrel_request_t *request);
// Whether the site is attached and the index may be read. Does not fail the request.
bool state_is_readable(carrel_request_t *request);

// The ids of the documents whose readers may have changed since they were indexed.
carrel_rows_t *state_restricted_documents(carrel_request_t *request);

#endif
