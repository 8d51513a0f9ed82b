// The HTTP server: turns connections into exchanges, and their replies into responses.
#ifndef BROKER_EDGE_H
#define BROKER_EDGE_H

#include "broker/exchange.h"

#include <carrel/settings.h>

typedef struct edge edge_t;

// Takes a whole request, and must lead to edge_answer() for it, at once or later.
typedef void edge_handler_t(void *context, exchange_t *exchange);

// Takes over the listening socket. NULL after a logged error.
edge_t *edge_new(const carrel_settings_t *settings, int listener, edge_handler_t *handler, void *context);
// Every exchange must have been answered.
void edge_destroy(edge_t *self);

// Call edge_run() when this descriptor is readable, and at the latest after edge_timeout_ms().
int edge_descriptor(const edge_t *self);
int edge_timeout_ms(const edge_t *self, int longest);
void edge_run(edge_t *self);

// Sends the exchange's reply. The exchange is the edge's again, and is destroyed by it.
void edge_answer(edge_t *self, exchange_t *exchange);

// Refuses new connections, and closes each open one after its next answer.
void edge_drain(edge_t *self);
size_t edge_open_exchanges(const edge_t *self);

#endif
