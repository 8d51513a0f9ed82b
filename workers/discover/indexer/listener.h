// The listener: tells the brokers of every change to the site, and keeps the index up to date.
#ifndef DISCOVER_INDEXER_LISTENER_H
#define DISCOVER_INDEXER_LISTENER_H

#include "runtime/runtime.h"

// Works whenever it is the elected one, until SIGINT or SIGTERM. `endpoints` are ended by NULL.
// Returns the exit status.
int listener_run(runtime_t *runtime, const char *const *endpoints);

#endif
