// The worker types that a broker knows, and which of them a path belongs to.
#ifndef BROKER_POOL_H
#define BROKER_POOL_H

#include "broker/exchange.h"

typedef TAILQ_HEAD(worker_list, worker) worker_list_t;

typedef struct pool {
    TAILQ_ENTRY(pool) entry;
    arena_t *arena;
    ready_t offer; // what its newest worker announced; kept when the last one goes

    exchange_queue_t queue;
    size_t queued;
    worker_list_t idle, busy;
    size_t workers, busy_workers;
    meter_t meter;
    int64_t usual_us; // how long its recent requests took in a worker
    int64_t empty_since_ms;
} pool_t;

typedef TAILQ_HEAD(pool_list, pool) pools_t;

// Finds or adds the pool of a type. NULL if the name is not a word, or if there are too many types.
pool_t *pools_named(pools_t *self, const char *type, int64_t empty_since_ms);
void pools_clear(pools_t *self);
// The pool with the longest prefix of the path, or NULL.
pool_t *pools_route(const pools_t *self, const char *path);
// Gives a request the descriptions of all live types, if its pool asked for them on that path.
// `upstream` is one more description, or NULL.
void pools_attach_catalog(const pools_t *self, const pool_t *pool, const char *upstream,
                          exchange_t *exchange);

void pool_set_offer(pool_t *self, const ready_t *offer);

#endif
