// The way of a request through a broker. Read it from on_head() upwards.
#include "broker/stages.h"

#include "broker/conditions.h"
#include "broker/cors.h"
#include "broker/files.h"
#include "broker/forwarding.h"
#include "broker/labels.h"
#include "broker/monitor.h"
#include "broker/upload.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/settings.h"

#include <inttypes.h>

static void on_sending(void *context, exchange_t *exchange) {
    stages_t *self = context;
    upload_discard(exchange);
    labels_add_last(self->settings, exchange);
    int64_t duration_us = clock_us() - exchange->started_us;
    meter_t *meter = exchange->meter ? exchange->meter : &self->own_meter;
    meter_add(meter, exchange->reply.status, duration_us);
    meter->cache_hits += exchange->is_hit;
    access_log_add(self->access_log, exchange, duration_us);
    if (log_wants(LOG_LEVEL_DEBUG)) { // without the query, which may hold a token or a password
        log_set_request(exchange->request.trace);
        log_debug("%s %s from %s: %" PRId64 " in %" PRId64 " us", exchange->request.method,
                  exchange->request.path, exchange->request.client, exchange->reply.status, duration_us);
        log_set_request(NULL);
    }
}

static void on_compressed(void *context, exchange_t *exchange) {
    stages_t *self = context;
    cache_keep_gzip(self->cache, exchange);
    labels_use_gzip(exchange);
    edge_answer(exchange);
}

// Turns a reply, from a worker or the cache, into what this one client gets.
static void deliver(stages_t *self, exchange_t *exchange) {
    if (exchange->reply.file) {
        files_attach(self->settings, exchange);
        reports_note(&self->reports, self->settings, exchange);
    } else {
        conditions_answer(exchange);
    }
    if (!labels_choose_gzip(exchange))
        edge_answer(exchange);
    else if (exchange->gzip.size || !compressor_takes(self->compressor, exchange))
        on_compressed(self, exchange);
}

// Takes the answer to a request of the broker's own.
static void on_own_reply(stages_t *self, exchange_t *exchange) {
    if (exchange == self->links.asking) {
        const char *description = upstream_links_take(&self->links, self->settings);
        if (description)
            dispatcher_set_upstream_links(self->dispatcher, description);
    } else if (exchange->is_login_check) {
        upload_take_check(exchange);
    } else {
        reports_take(&self->reports, exchange);
    }
    exchange_destroy(exchange);
}

static void on_upstream_reply(void *context, exchange_t *exchange) {
    stages_t *self = context;
    if (!exchange->connection) {
        on_own_reply(self, exchange);
        return;
    }
    if (exchange->transfer && forwarding_may_change(exchange))
        cache_clear(self->cache);
    exchange->meter = &self->upstream_meter;
    edge_answer(exchange);
}

static void on_worker_reply(void *context, exchange_t *exchange) {
    stages_t *self = context;
    if (!exchange->connection) {
        on_own_reply(self, exchange);
        return;
    }
    exchange_queue_t waiters = TAILQ_HEAD_INITIALIZER(waiters);
    labels_add_etag(exchange);
    cache_settle(self->cache, exchange, &waiters);
    if (exchange->reply.unserved && self->upstream)
        upstream_submit(self->upstream, exchange);
    else
        deliver(self, exchange);
    for (exchange_t *waiter; (waiter = TAILQ_FIRST(&waiters));) {
        TAILQ_REMOVE(&waiters, waiter, queue_entry);
        if (waiter->is_hit)
            deliver(self, waiter);
        else
            dispatcher_submit(self->dispatcher, waiter);
    }
}

static void on_request(void *context, exchange_t *exchange) {
    stages_t *self = context;
    if (exchange->transfer) // it has been on its way upstream since its head
        return;
    if (!upload_finish(exchange)) {
        edge_answer(exchange);
        return;
    }
    cache_verdict_t verdict = cache_look_up(self->cache, exchange);
    if (verdict == CACHE_HIT)
        deliver(self, exchange);
    else if (verdict == CACHE_MISS)
        dispatcher_submit(self->dispatcher, exchange);
}

static void on_head(void *context, exchange_t *exchange) {
    stages_t *self = context;
    if (monitor_answers_health(self, exchange) || !rate_limit_admits(self->rate_limit, exchange) ||
        exchange->reply.status)
        return;
    if (self->upstream && forwarding_is_due(self->settings, exchange))
        upstream_begin(self->upstream, exchange);
    else if (!cors_answers(self->settings, exchange))
        upload_begin(self->settings, self->dispatcher, exchange);
}

static void on_changes(void *context, const peer_t *sender, const message_t *message) {
    cache_hear(((stages_t *)context)->cache, sender, message);
}

static void on_reshaped(void *context) {
    cache_clear(((stages_t *)context)->cache);
}

static void on_status(void *context, arena_t *arena, status_t *status) {
    monitor_describe(context, arena, status);
}

void stages_sweep(stages_t *self) {
    dispatcher_sweep(self->dispatcher);
    edge_sweep(self->edge);
    access_log_flush(self->access_log);
    if (!self->upstream)
        return;
    upstream_sweep(self->upstream);
    exchange_t *question = self->is_draining ? NULL : upstream_links_ask(&self->links, self->settings);
    if (question)
        upstream_submit(self->upstream, question);
}

void stages_send_reports(stages_t *self) {
    for (exchange_t *report; (report = reports_next(&self->reports, self->settings));) {
        if (self->upstream)
            upstream_submit(self->upstream, report);
        else
            dispatcher_submit(self->dispatcher, report);
    }
}

stages_t *stages_new(const carrel_settings_t *settings, void *workers, int listener) {
    arena_t *arena = arena_new();
    stages_t *self = ARENA_NEW(arena, stages_t);
    bool has_upstream = *settings_own_text(settings, "carrel.upstream");
    *self = (stages_t){
        .arena = arena,
        .settings = settings,
        .rate_limit = rate_limit_new(arena, settings),
        .cache = cache_new(settings),
        .dispatcher =
            dispatcher_new(settings, workers,
                           (dispatcher_hooks_t){on_worker_reply, on_changes, on_reshaped, on_status, self}),
        .upstream = has_upstream ? upstream_new(settings, on_upstream_reply, self) : NULL,
        .compressor = compressor_new(on_compressed, self),
        .access_log = access_log_new(arena, settings),
        .started_ms = clock_ms(),
    };
    reports_init(&self->reports);
    if (self->rate_limit && self->access_log && (self->upstream || !has_upstream))
        self->edge = edge_new(settings, listener, (edge_hooks_t){on_head, on_request, on_sending, self});
    if (self->edge)
        return self;
    stages_destroy(self);
    return NULL;
}

void stages_destroy(stages_t *self) {
    if (!self)
        return;
    dispatcher_stop(self->dispatcher);
    if (self->upstream)
        upstream_stop(self->upstream);
    compressor_stop(self->compressor);
    edge_destroy(self->edge);
    if (self->access_log)
        access_log_flush(self->access_log);
    reports_clear(&self->reports);
    compressor_destroy(self->compressor);
    upstream_destroy(self->upstream);
    dispatcher_destroy(self->dispatcher);
    cache_destroy(self->cache);
    arena_destroy(self->arena);
}
