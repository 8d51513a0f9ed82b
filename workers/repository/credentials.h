// Who a request says that it is from, once that is verified.
#ifndef REPOSITORY_CREDENTIALS_H
#define REPOSITORY_CREDENTIALS_H

#include "common/text.h"

#include <carrel/request.h>

typedef struct {
    const char *person;     // the UUID; NULL for an anonymous caller
    texts_t special_groups; // UUIDs, from a token or the client's address
} credentials_t;

// Runs no SQL for a request that presents none.
const credentials_t *credentials_of(carrel_request_t *request);

// Runs before every handler, and fails a request that must not be handled.
void credentials_admit(carrel_request_t *request);

// Runs once in `carrel serve`, before any worker starts. False after a logged error.
bool credentials_prepare(const carrel_settings_t *settings);

#endif
