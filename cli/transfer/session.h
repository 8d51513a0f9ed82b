// Runs an import or an export as one request on the site's database, and so as one transaction.
#ifndef CLI_TRANSFER_SESSION_H
#define CLI_TRANSFER_SESSION_H

#include "common/arguments.h"

#include <carrel/worker.h>

// The request that has run, which lasts as long as the arguments. NULL after a logged error.
const carrel_request_t *session_run(const arguments_t *arguments, const carrel_route_t *route, void *context);

#endif
