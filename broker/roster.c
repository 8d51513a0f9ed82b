// The workers that a broker knows.
#include "broker/roster.h"

#include "common/clock.h"
#include "common/memory.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>

enum { LOST_KEPT_MS = 60000 };

static int compare_peers(const void *first, const void *second) {
    const peer_t *a = first;
    const peer_t *b = second;
    return a->size != b->size ? a->size - b->size : memcmp(a->bytes, b->bytes, a->size);
}

void worker_move(worker_t *self, worker_list_t *list) {
    self->pool->busy_workers -= self->list == &self->pool->busy;
    self->pool->busy_workers += list == &self->pool->busy;
    if (self->list)
        TAILQ_REMOVE(self->list, self, entry);
    self->list = list;
    if (list)
        TAILQ_INSERT_TAIL(list, self, entry);
}

worker_t *roster_add(roster_t *self, const peer_t *peer, pool_t *pool, const ready_t *ready) {
    worker_t *worker = memory_zeroed(sizeof *worker);
    *worker = (worker_t){.peer = *peer, .pool = pool, .heard_ms = clock_ms()};
    snprintf(worker->name, sizeof worker->name, "%s", ready->name ? ready->name : "without a name");
    worker->backlog = ready->backlog < MOST_BACKLOG ? (size_t)ready->backlog : MOST_BACKLOG;
    tsearch(worker, &self->tree, compare_peers);
    pool->workers++;
    worker_move(worker, &pool->idle);
    for (size_t i = 0; i < LOST_KEPT; i++)
        if (text_equal(self->lost[i].name, worker->name))
            self->lost[i].until_ms = 0;
    return worker;
}

void roster_remove(roster_t *self, worker_t *worker) {
    worker_move(worker, NULL);
    tdelete(worker, &self->tree, compare_peers);
    if (--worker->pool->workers == 0)
        worker->pool->empty_since_ms = clock_ms();
    free(worker);
}

void roster_note_lost(roster_t *self, const worker_t *worker) {
    size_t place = self->lost_count++ % LOST_KEPT;
    memcpy(self->lost[place].name, worker->name, sizeof worker->name);
    self->lost[place].until_ms = clock_ms() + LOST_KEPT_MS;
}

worker_t *roster_find(const roster_t *self, const peer_t *peer) {
    worker_t **found = tfind(peer, &self->tree, compare_peers);
    return found ? *found : NULL;
}

typedef struct {
    arena_t *arena;
    workers_t workers;
} listing_t;

static void list_node(const void *node, VISIT visit, void *context) {
    listing_t *listing = context;
    if (visit == postorder || visit == leaf)
        *ARRAY_PUSH(listing->arena, listing->workers) = *(worker_t *const *)node;
}

workers_t roster_list(const roster_t *self, arena_t *arena) {
    listing_t listing = {arena};
    twalk_r(self->tree, list_node, &listing);
    return listing.workers;
}

void roster_describe(const roster_t *self, arena_t *arena, status_t *status) {
    workers_t workers = roster_list(self, arena);
    for (size_t i = 0; i < workers.count; i++)
        *ARRAY_PUSH(arena, status->names) = workers.at[i]->name;
    for (size_t i = 0; i < LOST_KEPT; i++)
        if (self->lost[i].until_ms > clock_ms())
            *ARRAY_PUSH(arena, status->silent) = self->lost[i].name;
}
