// Asks a broker about its pools, over an endpoint on which it takes workers.
#ifndef PROTO_STATUS_H
#define PROTO_STATUS_H

#include "proto/message.h"

#include <carrel/settings.h>

typedef struct status_client status_client_t;

// It starts ZeroMQ's threads, so call signals_open() first. NULL after a logged error.
status_client_t *status_client_new(const carrel_settings_t *settings, const char *endpoint);
void status_client_destroy(status_client_t *self);

// The status lives in the arena. False if no answer came in time.
bool status_client_ask(status_client_t *self, arena_t *arena, int timeout_ms, status_t *status);

#endif
