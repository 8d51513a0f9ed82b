// The loop of a worker process.
#ifndef RUNTIME_WORKER_H
#define RUNTIME_WORKER_H

#include "runtime/runtime.h"

// Announces `ready` to the brokers (ended by NULL) and serves until SIGINT or SIGTERM. Returns the exit
// status.
int worker_run(runtime_t *runtime, const carrel_worker_type_t *type, const ready_t *ready,
               const char *const *endpoints);

#endif
