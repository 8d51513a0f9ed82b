// The HTTP server: turns connections into exchanges, and their replies into responses.
#ifndef BROKER_EDGE_H
#define BROKER_EDGE_H

#include "broker/exchange.h"

typedef struct edge edge_t;
typedef void edge_hook_t(void *context, exchange_t *exchange);

typedef struct {
    // The head has come. It may set a sink for the body, or the reply; it finds that set to 404 if the path
    // is not below the server's.
    edge_hook_t *head;
    // The whole request has come and has no reply. It must lead to edge_answer(), at once or later.
    edge_hook_t *request;
    // The reply is about to be sent, whoever set it. May be NULL.
    edge_hook_t *sending;
    void *context;
} edge_hooks_t;

// Takes over the listening socket. NULL after a logged error.
edge_t *edge_new(const carrel_settings_t *settings, int listener, edge_hooks_t hooks);
// No exchange may be waiting for edge_answer() or edge_resume().
void edge_destroy(edge_t *self);

// Call edge_run() when this descriptor is readable, and at the latest after edge_timeout_ms().
int edge_descriptor(const edge_t *self);
int edge_timeout_ms(const edge_t *self, int longest);
void edge_run(edge_t *self);
void edge_sweep(edge_t *self);

// Sends the exchange's reply. The exchange is the edge's again, and is destroyed by it.
void edge_answer(exchange_t *exchange);
// The exchange's sink has room again, or its source has more.
void edge_resume(exchange_t *exchange);

// Refuses new connections, and closes each open one after its next answer.
void edge_drain(edge_t *self);
size_t edge_open_exchanges(const edge_t *self);
size_t edge_open_connections(const edge_t *self);

#endif
