// The broker process: all stages of a request in one event loop.
#ifndef BROKER_BROKER_H
#define BROKER_BROKER_H

#include <carrel/settings.h>

// Serves on a listening socket until SIGINT or SIGTERM, then finishes the open requests. A successor waits
// for the broker before it to free the workers' endpoints. Returns the exit status.
int broker_run(const carrel_settings_t *settings, int listener, bool is_successor);

#endif
