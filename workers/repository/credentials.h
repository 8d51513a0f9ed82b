// Who a request says that it is from, once that is verified.
#ifndef REPOSITORY_CREDENTIALS_H
#define REPOSITORY_CREDENTIALS_H

#include "repository/methods.h"
#include "repository/token.h"

#include <carrel/request.h>

typedef struct {
    const char *person;     // the UUID; NULL for an anonymous caller
    texts_t special_groups; // UUIDs, from a token or the client's address
    // Of the valid token, or zeroed. Its person is not the caller if the request has X-On-Behalf-Of.
    token_claims_t claims;
    token_kind_t token_kind;
} credentials_t;

// Runs no SQL for a request that presents none.
const credentials_t *credentials_of(carrel_request_t *request);
// No token, not even a wrong one, and no special group. It does not verify one that the answer had no use
// for.
bool credentials_are_none(carrel_request_t *request);

// Runs before every handler, and fails a request that must not be handled.
void credentials_admit(carrel_request_t *request);

// Runs once in `carrel serve`, before any worker starts. False after a logged error.
bool credentials_prepare(const carrel_settings_t *settings);

const methods_t *credentials_methods(carrel_request_t *request);
const token_keys_t *credentials_keys(carrel_request_t *request, token_kind_t kind);
// Adds the UUIDs of the groups that have these names, unless they are there.
void credentials_add_groups(carrel_request_t *request, texts_t *groups, texts_t names);

#endif
