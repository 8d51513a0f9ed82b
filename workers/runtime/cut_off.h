// Takes a worker out of its pool while its host cannot reach the database.
#ifndef RUNTIME_CUT_OFF_H
#define RUNTIME_CUT_OFF_H

#include "runtime/runtime.h"

// Closes the runtime's connections to the brokers, waits for the database, and returns new ones. NULL after
// SIGINT or SIGTERM.
brokers_t *cut_off_step_aside(runtime_t *runtime, const char *const *endpoints, const ready_t *ready,
                              int signals);

#endif
