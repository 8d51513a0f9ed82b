// Runs a broker, the pools and the listener as child processes, and keeps them as the settings and the load
// ask.
#ifndef CLI_SUPERVISOR_SUPERVISOR_H
#define CLI_SUPERVISOR_SUPERVISOR_H

#include "common/arguments.h"

typedef struct {
    // Called once every pool takes requests; may be NULL.
    void (*started)(const carrel_settings_t *settings);
    // The descriptor of a terminal whose closing stops it, or -1.
    int terminal;
} supervisor_options_t;

// Serves the site that the arguments' --dspace and overrides name, until SIGINT or SIGTERM. SIGHUP rereads
// its configuration. Returns the exit status.
int supervisor_run(const arguments_t *arguments, supervisor_options_t options);

#endif
