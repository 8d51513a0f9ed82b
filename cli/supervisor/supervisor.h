// Runs a broker, the pools and the listener as child processes, and keeps them as the settings and the load
// ask.
#ifndef CLI_SUPERVISOR_SUPERVISOR_H
#define CLI_SUPERVISOR_SUPERVISOR_H

#include "common/arguments.h"

// Called once every pool takes requests.
typedef void supervisor_started_t(void *context, const carrel_settings_t *settings);

// Serves the site that the arguments' --dspace and overrides name, until SIGINT or SIGTERM. SIGHUP rereads
// its configuration. `started` may be NULL. Returns the exit status.
int supervisor_run(const arguments_t *arguments, supervisor_started_t *started, void *context);

#endif
