// The workers that a broker knows. A worker's state is the list of its pool that it is on.
#ifndef BROKER_ROSTER_H
#define BROKER_ROSTER_H

#include "broker/pool.h"
#include "proto/socket.h"

typedef char worker_name_t[128];

typedef struct worker {
    peer_t peer; // first, so that a worker can be looked up by it
    TAILQ_ENTRY(worker) entry;
    worker_list_t *list;
    pool_t *pool;
    worker_name_t name;
    exchange_t *exchange; // NULL while it is busy with a request that has been given up
    int64_t attempt, heard_ms, given_up_ms;
    bool is_leaving;
} worker_t;

enum { LOST_KEPT = 64 };

// A zeroed one is empty.
typedef struct {
    void *tree; // for tsearch(), by peer
    struct {
        worker_name_t name;
        int64_t until_ms;
    } lost[LOST_KEPT]; // a ring
    size_t lost_count;
} roster_t;

// The new worker is idle. `name` may be NULL.
worker_t *roster_add(roster_t *self, const peer_t *peer, pool_t *pool, const char *name);
// Frees the worker.
void roster_remove(roster_t *self, worker_t *worker);
// Remembers the name of a worker that is silent or stuck, so that the supervisor can end its process.
void roster_note_lost(roster_t *self, const worker_t *worker);

// NULL if there is none.
worker_t *roster_find(const roster_t *self, const peer_t *peer);

// All of them, in the arena.
typedef ARRAY_OF(worker_t *) workers_t;
workers_t roster_list(const roster_t *self, arena_t *arena);
// Fills in the status's lists of names.
void roster_describe(const roster_t *self, arena_t *arena, status_t *status);

void worker_move(worker_t *self, worker_list_t *list);

#endif
