// Passes requests on to the Java backend, streaming both ways through small buffers.
#ifndef BROKER_UPSTREAM_H
#define BROKER_UPSTREAM_H

#include "broker/exchange.h"

typedef struct upstream upstream_t;

// `done` gets a client's exchange once the reply's head has come, with a source for its body; one of the
// broker's own with the whole body; and either with an error. NULL after a logged error.
upstream_t *upstream_new(const carrel_settings_t *settings, exchange_done_t *done, void *context);
// Breaks off every request, and refuses all that follow.
void upstream_stop(upstream_t *self);
void upstream_destroy(upstream_t *self);

// Sends a request whose body is still to come, and gives it a sink for that.
void upstream_begin(upstream_t *self, exchange_t *exchange);
// Sends a request that has come whole.
void upstream_submit(upstream_t *self, exchange_t *exchange);

// Call upstream_run() when this descriptor is readable, and at the latest after upstream_timeout_ms().
int upstream_descriptor(const upstream_t *self);
int upstream_timeout_ms(const upstream_t *self, int longest);
void upstream_run(upstream_t *self);
void upstream_sweep(upstream_t *self);

size_t upstream_open_requests(const upstream_t *self);

#endif
