// One reading of a site's configuration, checked, with all that is needed to start processes on it.
#ifndef CLI_SUPERVISOR_PLAN_H
#define CLI_SUPERVISOR_PLAN_H

#include "cli/supervisor/sizing.h"
#include "common/arguments.h"

typedef struct {
    arena_t *arena;
    carrel_settings_t *settings; // with the supervisor's endpoint put in
    const char *dir;
    int snapshot, listener;
    // Processes that were started with another version must be replaced.
    uint64_t broker_version, version;
    size_limits_t *limits; // for each of builtin_types
    int64_t connections;   // to PostgreSQL, which pools may grow to
} supervisor_plan_t;

typedef struct {
    const arguments_t *arguments;
    const char *endpoint;
    // The plans in use, or NULL. The new one shares the port of one that has the same address.
    const supervisor_plan_t *in_use[2];
    int64_t held_connections;
} plan_source_t;

// NULL after one logged line that says what to do.
supervisor_plan_t *supervisor_plan_read(const plan_source_t *source);
void supervisor_plan_destroy(supervisor_plan_t *self);

#endif
