// Hands requests to the workers of their pools, and watches both deadlines and workers.
#ifndef BROKER_DISPATCHER_H
#define BROKER_DISPATCHER_H

#include "broker/exchange.h"

#include <carrel/settings.h>

typedef struct dispatcher dispatcher_t;

// Takes back an exchange whose reply is set: a worker's, or an error.
typedef void dispatcher_done_t(void *context, exchange_t *exchange);

// Binds carrel.broker.bind. NULL after a logged error.
dispatcher_t *dispatcher_new(const carrel_settings_t *settings, dispatcher_done_t *done, void *context);
// Answers what is left with 503.
void dispatcher_destroy(dispatcher_t *self);

void dispatcher_submit(dispatcher_t *self, exchange_t *exchange);

// The ZeroMQ socket to poll; call dispatcher_receive() when it is readable.
void *dispatcher_socket(const dispatcher_t *self);
void dispatcher_receive(dispatcher_t *self);
// Handles every timeout. Call it each DISPATCHER_SWEEP_MS.
void dispatcher_sweep(dispatcher_t *self);
enum { DISPATCHER_SWEEP_MS = 50 };

#endif
