// Hands requests to workers. A request's state is who holds it: a pool's queue, or a worker.
#include "broker/dispatcher.h"

#include "broker/backlog.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/settings.h"

#include <stdlib.h>

enum { MESSAGES_PER_TURN = 64, MOST_REDIRECTIONS = 2, WARNING_PAUSE_MS = 1000 };

struct dispatcher {
    void *socket;
    bool is_drained; // nothing was sent since the socket was last found empty
    bool is_leaving;
    arena_t *scratch;
    dispatcher_hooks_t hooks;
    exchange_queue_t finished;
    bool is_handing_back;
    char *upstream_links;
    pools_t pools;
    pool_t *unrouted; // holds requests until the first workers have said what they serve
    roster_t roster;
    int64_t last_attempt, started_ms, heartbeat_due_ms, warned_ms;
    int64_t queue_size, most_attempts, grace_ms, worker_timeout_ms;
};

static bool tell(dispatcher_t *self, const peer_t *peer, message_t message) {
    self->is_drained = false;
    return socket_send(self->socket, peer, &message);
}

static void finish(dispatcher_t *self, exchange_t *exchange) {
    TAILQ_INSERT_TAIL(&self->finished, exchange, queue_entry);
}

// The hook may submit more requests, so it is called only while no list is being walked.
static void hand_back(dispatcher_t *self) {
    if (self->is_handing_back)
        return;
    self->is_handing_back = true;
    for (exchange_t *exchange; (exchange = TAILQ_FIRST(&self->finished));) {
        TAILQ_REMOVE(&self->finished, exchange, queue_entry);
        self->hooks.done(self->hooks.context, exchange);
    }
    self->is_handing_back = false;
}

static void enqueue(pool_t *pool, exchange_t *exchange, bool first) {
    if (first)
        TAILQ_INSERT_HEAD(&pool->queue, exchange, queue_entry);
    else
        TAILQ_INSERT_TAIL(&pool->queue, exchange, queue_entry);
    pool->queued++;
    exchange->queued_us = clock_us();
}

static void dequeue(pool_t *pool, exchange_t *exchange) {
    TAILQ_REMOVE(&pool->queue, exchange, queue_entry);
    pool->queued--;
    exchange->queue_us += clock_us() - exchange->queued_us;
}

// Only a read can be tried again: nobody knows how far a write got.
static void rescue(dispatcher_t *self, pool_t *pool, exchange_t *exchange) {
    if (!http_is_read(exchange->request.method)) {
        exchange_set_error(exchange, 502,
                           "The worker was lost during this request, which may or may not have taken effect");
    } else if (exchange->attempts >= self->most_attempts) {
        exchange_set_error(exchange, 502,
                           "%d workers were lost during this request (carrel.request.attempts)",
                           exchange->attempts);
    } else {
        pool->meter.retries++;
        enqueue(pool, exchange, true);
        return;
    }
    finish(self, exchange);
}

// `why` is NULL for a worker that leaves in good order.
static void drop_worker(dispatcher_t *self, worker_t *worker, const char *why) {
    pool_t *pool = worker->pool;
    if (why)
        log_warning("the %s worker %s %s", pool->offer.type, worker->name, why);
    tell(self, &worker->peer, (message_t){.kind = MESSAGE_DISCONNECT});
    for (size_t i = worker->job_count; i-- > 0;)
        if (worker->jobs[i].exchange)
            rescue(self, pool, worker->jobs[i].exchange);
    roster_remove(&self->roster, worker);
    self->hooks.reshaped(self->hooks.context);
}

static void lose_worker(dispatcher_t *self, worker_t *worker, const char *why) {
    roster_note_lost(&self->roster, worker);
    drop_worker(self, worker, why);
}

static void dispatch(dispatcher_t *self, pool_t *pool) {
    for (exchange_t *exchange; (exchange = TAILQ_FIRST(&pool->queue));) {
        worker_t *worker =
            TAILQ_EMPTY(&pool->idle) ? backlog_choose(pool, exchange) : TAILQ_FIRST(&pool->idle);
        if (!worker)
            return;
        int64_t left_ms = exchange->deadline_ms - clock_ms();
        exchange->request.timeout_ms = left_ms > 0 ? left_ms : 1;
        pools_attach_catalog(&self->pools, pool, self->upstream_links, exchange);
        message_t message = {
            .kind = MESSAGE_REQUEST, .id = ++self->last_attempt, .request = exchange->request};
        if (!tell(self, &worker->peer, message)) {
            drop_worker(self, worker, "is gone");
            continue;
        }
        dequeue(pool, exchange);
        exchange->attempts++;
        worker->jobs[worker->job_count++] = (job_t){exchange, message.id};
        if (worker->job_count == 1) {
            worker->started_us = clock_us();
            worker_move(worker, &pool->busy);
        }
    }
}

static bool is_absent(const dispatcher_t *self, const pool_t *pool, int64_t now) {
    return !pool->workers && now - pool->empty_since_ms >= self->grace_ms;
}

static void set_absent(const dispatcher_t *self, const pool_t *pool, exchange_t *exchange) {
    if (pool == self->unrouted)
        exchange_set_error(exchange, 503, "No running worker serves this path");
    else
        exchange_set_error(exchange, 503, "No worker of type \"%s\" is running", pool->offer.type);
}

static void submit_to(dispatcher_t *self, pool_t *pool, exchange_t *exchange) {
    exchange->meter = pool == self->unrouted ? NULL : &pool->meter;
    if (is_absent(self, pool, clock_ms())) {
        set_absent(self, pool, exchange);
    } else if ((int64_t)pool->queued >= self->queue_size) {
        exchange_set_error(exchange, 503,
                           "Too many requests are waiting for the \"%s\" workers (carrel.queue.size)",
                           pool->offer.type);
    } else {
        enqueue(pool, exchange, false);
        dispatch(self, pool);
        return;
    }
    finish(self, exchange);
}

static void route(dispatcher_t *self, exchange_t *exchange) {
    pool_t *pool = pools_route(&self->pools, exchange->request.path);
    submit_to(self, pool ? pool : self->unrouted, exchange);
}

void dispatcher_submit(dispatcher_t *self, exchange_t *exchange) {
    route(self, exchange);
    hand_back(self);
}

static pool_t *pool_of_workers(dispatcher_t *self, const char *type) {
    bool is_reserved = text_equal(type, "broker") || text_equal(type, "upstream");
    return is_reserved ? NULL : pools_named(&self->pools, type, self->started_ms);
}

static void on_ready(dispatcher_t *self, const peer_t *peer, const ready_t *ready) {
    pool_t *pool = pool_of_workers(self, ready->type);
    if (!pool) {
        tell(self, peer,
             (message_t){
                 .kind = MESSAGE_DISCONNECT,
                 .reason = "a type's name is up to 64 letters, digits, - and _, and not broker or upstream"});
        return;
    }
    const worker_t *worker = roster_add(&self->roster, peer, pool, ready);
    pool_set_offer(pool, ready);
    log_debug("the %s worker %s is ready", pool->offer.type, worker->name);
    self->hooks.reshaped(self->hooks.context);
    if (self->is_leaving)
        tell(self, peer, (message_t){.kind = MESSAGE_LEAVING});
    dispatch(self, pool);
    for (size_t count = self->unrouted->queued; count > 0; count--) {
        exchange_t *exchange = TAILQ_FIRST(&self->unrouted->queue);
        dequeue(self->unrouted, exchange);
        route(self, exchange);
    }
}

static void deliver(dispatcher_t *self, exchange_t *exchange, const reply_t *reply) {
    pool_t *other = reply->pool ? pool_of_workers(self, reply->pool) : NULL;
    if (other && exchange->redirections++ < MOST_REDIRECTIONS) {
        exchange->attempts = 0;
        submit_to(self, other, exchange);
        return;
    }
    if (reply->status < 200 || reply->status > 599)
        exchange_set_error(exchange, 502, "The worker answered with a status that HTTP does not have");
    else
        exchange->reply = reply_copy(exchange->arena, reply);
    finish(self, exchange);
}

static void on_reply(dispatcher_t *self, worker_t *worker, const message_t *message) {
    pool_t *pool = worker->pool;
    if (!worker->job_count || message->id != worker->jobs[0].attempt)
        return; // a late reply to a request that went to another worker
    exchange_t *exchange = worker->jobs[0].exchange;
    memmove(worker->jobs, worker->jobs + 1, --worker->job_count * sizeof *worker->jobs);
    backlog_note_end(worker, &message->reply);
    worker->given_up_ms = worker->heard_ms;
    if (!worker->job_count && worker->is_leaving)
        drop_worker(self, worker, NULL);
    else if (!worker->job_count)
        worker_move(worker, &pool->idle);
    dispatch(self, pool);
    if (exchange)
        deliver(self, exchange, &message->reply);
}

static void on_status(dispatcher_t *self, const peer_t *peer, int64_t id) {
    message_t answer = {.kind = MESSAGE_STATUS, .id = id};
    self->hooks.status(self->hooks.context, self->scratch, &answer.status);
    tell(self, peer, answer);
}

static void on_worker_message(dispatcher_t *self, const peer_t *peer, const message_t *message) {
    worker_t *worker = roster_find(&self->roster, peer);
    if (!worker) {
        if (message->kind == MESSAGE_READY)
            on_ready(self, peer, &message->ready);
        else
            tell(self, peer, (message_t){.kind = MESSAGE_DISCONNECT});
        return;
    }
    worker->heard_ms = clock_ms();
    if (message->kind == MESSAGE_REPLY)
        on_reply(self, worker, message);
    else if (message->kind == MESSAGE_LEAVING && worker->list == &worker->pool->idle)
        drop_worker(self, worker, NULL);
    else if (message->kind == MESSAGE_LEAVING)
        worker->is_leaving = true;
}

static void on_message(dispatcher_t *self, const peer_t *peer, const message_t *message) {
    // Also a reply that comes too late for its client tells of a change.
    if (message->kind == MESSAGE_CHANGES || message->reply.changed)
        self->hooks.changes(self->hooks.context, peer, message);
    if (message->kind == MESSAGE_STATUS)
        on_status(self, peer, message->id);
    else if (message->kind != MESSAGE_CHANGES)
        on_worker_message(self, peer, message);
    else if (message->id)
        tell(self, peer, (message_t){.kind = MESSAGE_CHANGES, .id = message->id});
}

static void on_garbage(dispatcher_t *self, const peer_t *peer, const char *problem) {
    tell(self, peer, (message_t){.kind = MESSAGE_DISCONNECT, .reason = problem});
    if (clock_ms() - self->warned_ms < WARNING_PAUSE_MS)
        return;
    self->warned_ms = clock_ms();
    log_warning("dropped a message on the workers' socket: %s", problem);
}

void dispatcher_receive(dispatcher_t *self) {
    for (int i = 0; i < MESSAGES_PER_TURN; i++) {
        peer_t peer;
        message_t message;
        received_t received = socket_receive(self->socket, &peer, self->scratch, &message);
        self->is_drained = received == RECEIVED_NOTHING;
        if (self->is_drained)
            return;
        if (received == RECEIVED_MESSAGE)
            on_message(self, &peer, &message);
        else
            on_garbage(self, &peer, message.reason);
        arena_reset(self->scratch);
        hand_back(self);
    }
}

// Sets the error and returns true if nobody is waiting for this answer any more.
static bool has_lapsed(exchange_t *exchange, int64_t now) {
    if (now >= exchange->deadline_ms) {
        exchange_set_error(exchange, 504, "The request was not answered in time (carrel.request.timeout)");
        return true;
    }
    if (now - exchange->started_us / 1000 > HEARTBEAT_MS && http_is_read(exchange->request.method) &&
        exchange_is_abandoned(exchange)) {
        exchange_set_error(exchange, 408, "The client closed its connection");
        return true;
    }
    return false;
}

static exchange_t *take_back(dispatcher_t *self, worker_t *worker, job_t *job) {
    exchange_t *exchange = job->exchange;
    tell(self, &worker->peer, (message_t){.kind = MESSAGE_CANCEL, .id = job->attempt});
    job->exchange = NULL;
    return exchange;
}

static void sweep_worker(dispatcher_t *self, worker_t *worker, int64_t now, bool beats) {
    job_t *first = worker->job_count ? worker->jobs : NULL;
    for (size_t i = backlog_is_stalled(worker) ? worker->job_count : 0; i > 1; i--)
        if (worker->jobs[i - 1].exchange)
            enqueue(worker->pool, take_back(self, worker, &worker->jobs[i - 1]), true);
    if (first && first->exchange && has_lapsed(first->exchange, now)) {
        worker->given_up_ms = now;
        finish(self, take_back(self, worker, first));
    }
    if (now - worker->heard_ms > self->worker_timeout_ms)
        lose_worker(self, worker, "has fallen silent");
    else if (first && !first->exchange && now - worker->given_up_ms > self->worker_timeout_ms)
        lose_worker(self, worker, "does not end a cancelled request");
    else if (beats && !tell(self, &worker->peer, (message_t){.kind = MESSAGE_HEARTBEAT}))
        drop_worker(self, worker, "is gone");
}

static void sweep_pool(dispatcher_t *self, pool_t *pool, int64_t now, bool beats) {
    worker_list_t *lists[] = {&pool->idle, &pool->busy};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        for (worker_t *worker = TAILQ_FIRST(lists[i]), *next; worker; worker = next) {
            next = TAILQ_NEXT(worker, entry);
            sweep_worker(self, worker, now, beats);
        }
    }
    for (exchange_t *exchange = TAILQ_FIRST(&pool->queue), *next; exchange; exchange = next) {
        next = TAILQ_NEXT(exchange, queue_entry);
        if (is_absent(self, pool, now))
            set_absent(self, pool, exchange);
        else if (!has_lapsed(exchange, now))
            continue;
        dequeue(pool, exchange);
        finish(self, exchange);
    }
    dispatch(self, pool);
}

void dispatcher_sweep(dispatcher_t *self) {
    int64_t now = clock_ms();
    bool beats = now >= self->heartbeat_due_ms;
    if (beats)
        self->heartbeat_due_ms = now + HEARTBEAT_MS;
    pool_t *pool;
    TAILQ_FOREACH (pool, &self->pools, entry) {
        sweep_pool(self, pool, now, beats);
    }
    hand_back(self);
}

bool dispatcher_is_drained(const dispatcher_t *self) {
    return self->is_drained;
}

const pools_t *dispatcher_pools(const dispatcher_t *self) {
    return &self->pools;
}

const roster_t *dispatcher_roster(const dispatcher_t *self) {
    return &self->roster;
}

void dispatcher_set_upstream_links(dispatcher_t *self, const char *description) {
    if (text_equal(description, self->upstream_links))
        return;
    free(self->upstream_links);
    self->upstream_links = memory_copy_text(description);
    self->hooks.reshaped(self->hooks.context);
}

void dispatcher_leave(dispatcher_t *self) {
    self->is_leaving = true;
    workers_t workers = roster_list(&self->roster, self->scratch);
    for (size_t i = 0; i < workers.count; i++)
        tell(self, &workers.at[i]->peer, (message_t){.kind = MESSAGE_LEAVING});
}

dispatcher_t *dispatcher_new(const carrel_settings_t *settings, void *socket, dispatcher_hooks_t hooks) {
    dispatcher_t *self = memory_zeroed(sizeof *self);
    *self = (dispatcher_t){.socket = socket,
                           .scratch = arena_new(),
                           .hooks = hooks,
                           .started_ms = clock_ms(),
                           .queue_size = settings_own_number(settings, "carrel.queue.size"),
                           .most_attempts = settings_own_number(settings, "carrel.request.attempts"),
                           .grace_ms = settings_own_number(settings, "carrel.pool.grace"),
                           .worker_timeout_ms = settings_own_number(settings, "carrel.worker.timeout")};
    // A worker may still answer a request of the broker that ran here before, so ids do not start again at 1.
    self->last_attempt = (int64_t)time(NULL) * 1000000;
    TAILQ_INIT(&self->pools);
    TAILQ_INIT(&self->finished);
    self->unrouted = pools_named(&self->pools, "broker", self->started_ms);
    return self;
}

void dispatcher_stop(dispatcher_t *self) {
    workers_t workers = roster_list(&self->roster, self->scratch);
    for (size_t i = 0; i < workers.count; i++)
        drop_worker(self, workers.at[i], NULL);
    self->grace_ms = 0;
    dispatcher_sweep(self);
}

void dispatcher_destroy(dispatcher_t *self) {
    if (!self)
        return;
    pools_clear(&self->pools);
    arena_destroy(self->scratch);
    free(self->upstream_links);
    free(self);
}
