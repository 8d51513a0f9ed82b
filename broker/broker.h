// The broker process: the HTTP edge and the dispatcher in one event loop.
#ifndef BROKER_BROKER_H
#define BROKER_BROKER_H

#include <carrel/settings.h>

// Serves on a listening socket until SIGINT or SIGTERM, then finishes the open requests. Returns the exit
// status.
int broker_run(const carrel_settings_t *settings, int listener);

#endif
