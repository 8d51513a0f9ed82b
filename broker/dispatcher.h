// Hands requests to the workers of their pools, and watches both deadlines and workers.
#ifndef BROKER_DISPATCHER_H
#define BROKER_DISPATCHER_H

#include "broker/roster.h"

typedef struct dispatcher dispatcher_t;

typedef struct {
    exchange_done_t *done; // with a worker's reply, or an error
    // A CHANGES message, or a REPLY with `changed`.
    void (*changes)(void *context, const peer_t *sender, const message_t *message);
    // A worker came or went, or the catalog changed, so the same request may now get another answer.
    void (*reshaped)(void *context);
    void (*status)(void *context, arena_t *arena, status_t *status);
    void *context;
} dispatcher_hooks_t;

dispatcher_t *dispatcher_new(const carrel_settings_t *settings, void *socket, dispatcher_hooks_t hooks);
// Tells the workers to look for a successor, while they go on serving here.
void dispatcher_leave(dispatcher_t *self);
// Lets the workers go, and answers what is left, and all that follows, with an error.
void dispatcher_stop(dispatcher_t *self);
void dispatcher_destroy(dispatcher_t *self);

void dispatcher_submit(dispatcher_t *self, exchange_t *exchange);

// Call it when the socket's descriptor is readable, and before waiting for that unless it is drained.
void dispatcher_receive(dispatcher_t *self);
bool dispatcher_is_drained(const dispatcher_t *self);
// Handles every timeout.
void dispatcher_sweep(dispatcher_t *self);

// Adds the upstream server's links to the catalog.
void dispatcher_set_upstream_links(dispatcher_t *self, const char *description);

// The first, named "broker", has no workers and holds the requests that no pool's prefix matches.
const pools_t *dispatcher_pools(const dispatcher_t *self);
const roster_t *dispatcher_roster(const dispatcher_t *self);

#endif
