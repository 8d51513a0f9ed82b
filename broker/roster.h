// The workers that a broker knows. A worker's state is the list of its pool that it is on.
#ifndef BROKER_ROSTER_H
#define BROKER_ROSTER_H

#include "broker/pool.h"
#include "proto/socket.h"

typedef char worker_name_t[128];

// A request that a worker has been sent and has not answered.
typedef struct {
    exchange_t *exchange; // NULL once it has been given up, or has gone to another worker
    int64_t attempt;
} job_t;

typedef struct worker {
    peer_t peer; // first, so that a worker can be looked up by it
    TAILQ_ENTRY(worker) entry;
    worker_list_t *list;
    pool_t *pool;
    worker_name_t name;
    job_t jobs[1 + MOST_BACKLOG]; // it works on the first
    size_t job_count, backlog;
    int64_t heard_ms, started_us, given_up_ms; // the last two are of its first job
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

// The new worker is idle.
worker_t *roster_add(roster_t *self, const peer_t *peer, pool_t *pool, const ready_t *ready);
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
