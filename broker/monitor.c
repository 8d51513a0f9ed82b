// What a broker says about itself.
#include "broker/monitor.h"

#include "common/clock.h"
#include "common/memory.h"
#include "common/settings.h"

#include <inttypes.h>

typedef struct {
    pool_status_t status;
    const meter_t *meter;
} row_t;

typedef ARRAY_OF(row_t) rows_t;

// NULL if it is ready. A missing pool of another type is missing for all brokers alike, so it does not count.
static const char *why_unready(const stages_t *stages) {
    const pool_t *pool = pools_route(dispatcher_pools(stages->dispatcher), "/api");
    return stages->is_draining     ? "The broker is stopping"
           : pool && pool->workers ? NULL
                                   : "No worker serves /api";
}

static void set_body(exchange_t *exchange, const char *type, const char *text) {
    exchange->reply = (reply_t){.status = 200, .body = {text, strlen(text)}};
    exchange_add_header(exchange, "Content-Type", type);
}

bool monitor_answers_health(const stages_t *stages, exchange_t *exchange) {
    const char *question = text_after(exchange->request.path, "/health/");
    if (!question || !http_is_read(exchange->request.method) ||
        !text_in((const char *[]){"live", "ready", NULL}, question))
        return false;
    const char *problem = text_equal(question, "ready") ? why_unready(stages) : NULL;
    if (problem)
        exchange_set_error(exchange, 503, "%s", problem);
    else
        set_body(exchange, "text/plain", "ok\n");
    return true;
}

static row_t row_of(pool_status_t status, const meter_t *meter) {
    status.requests = meter->requests;
    status.errors = meter->by_class[5];
    status.retries = meter->retries;
    status.cache_hits = meter->cache_hits;
    status.median_us = meter_percentile_us(meter, 50);
    status.p99_us = meter_percentile_us(meter, 99);
    return (row_t){status, meter};
}

static rows_t rows_of(const stages_t *stages, arena_t *arena) {
    rows_t rows = {0};
    const pool_t *unrouted = TAILQ_FIRST(dispatcher_pools(stages->dispatcher));
    for (const pool_t *pool = unrouted; (pool = TAILQ_NEXT(pool, entry));)
        *ARRAY_PUSH(arena, rows) = row_of((pool_status_t){pool->offer.type, (int64_t)pool->workers,
                                                          (int64_t)pool->busy_workers, (int64_t)pool->queued},
                                          &pool->meter);
    if (stages->upstream)
        *ARRAY_PUSH(arena, rows) =
            row_of((pool_status_t){"upstream", .busy = (int64_t)upstream_open_requests(stages->upstream)},
                   &stages->upstream_meter);
    *ARRAY_PUSH(arena, rows) =
        row_of((pool_status_t){"broker", .queued = (int64_t)unrouted->queued}, &stages->own_meter);
    return rows;
}

void monitor_describe(const stages_t *stages, arena_t *arena, status_t *status) {
    *status = (status_t){.url = settings_server_url(stages->settings),
                         .uptime_ms = clock_ms() - stages->started_ms,
                         .connections = (int64_t)edge_open_connections(stages->edge),
                         .ready = !why_unready(stages)};
    roster_describe(dispatcher_roster(stages->dispatcher), arena, status);
    cache_describe(stages->cache, status);
    rows_t rows = rows_of(stages, arena);
    for (size_t i = 0; i < rows.count; i++)
        *ARRAY_PUSH(arena, status->pools) = rows.at[i].status;
}

// Prometheus takes a name that ends in _total for a counter.
static void declare(buffer_t *out, const char *name, const char *help) {
    const char *type = strstr(name, "_total") ? "counter" : strstr(name, "duration") ? "histogram" : "gauge";
    buffer_format(out, "# HELP carrel_%s %s\n# TYPE carrel_%s %s\n", name, help, name, type);
}

static void write_requests(buffer_t *out, const rows_t *rows) {
    declare(out, "requests_total", "Requests answered, by the class of their status.");
    for (size_t i = 0; i < rows->count; i++)
        for (int class = 2; class < STATUS_CLASSES; class ++)
            buffer_format(out, "carrel_requests_total{pool=\"%s\",status=\"%dxx\"} %" PRId64 "\n",
                          rows->at[i].status.type, class, rows->at[i].meter->by_class[class]);
}

static void write_durations(buffer_t *out, const row_t *row) {
    static const char name[] = "carrel_request_duration_seconds";
    const char *pool = row->status.type;
    int64_t within = 0;
    for (int i = 0; i < METER_BOUNDS; i++)
        buffer_format(out, "%s_bucket{pool=\"%s\",le=\"%g\"} %" PRId64 "\n", name, pool,
                      (double)meter_bounds_us[i] / 1e6, within += row->meter->by_time[i]);
    buffer_format(out, "%s_bucket{pool=\"%s\",le=\"+Inf\"} %" PRId64 "\n", name, pool, row->meter->requests);
    buffer_format(out, "%s_sum{pool=\"%s\"} %.6f\n", name, pool, (double)row->meter->total_us / 1e6);
    buffer_format(out, "%s_count{pool=\"%s\"} %" PRId64 "\n", name, pool, row->meter->requests);
}

static void write_pools(buffer_t *out, const rows_t *rows) {
    static const struct {
        const char *name, *help;
        size_t offset;
    } columns[] = {
        {"workers", "Workers that are connected.", offsetof(pool_status_t, workers)},
        {"workers_busy", "Workers that have a request of this broker.", offsetof(pool_status_t, busy)},
        {"queue_length", "Requests that wait for a worker.", offsetof(pool_status_t, queued)},
        {"retries_total", "Reads tried again after their worker was lost.", offsetof(pool_status_t, retries)},
        {"cache_hits_total", "Requests answered from the cache or merged.",
         offsetof(pool_status_t, cache_hits)},
    };
    write_requests(out, rows);
    declare(out, "request_duration_seconds", "From a request's first line to the start of its answer.");
    for (size_t i = 0; i < rows->count; i++)
        write_durations(out, &rows->at[i]);
    for (size_t column = 0; column < COUNT_OF(columns); column++) {
        declare(out, columns[column].name, columns[column].help);
        for (size_t i = 0; i < rows->count; i++)
            buffer_format(out, "carrel_%s{pool=\"%s\"} %" PRId64 "\n", columns[column].name,
                          rows->at[i].status.type,
                          *(const int64_t *)((const char *)&rows->at[i].status + columns[column].offset));
    }
}

static void write_single(buffer_t *out, const char *name, const char *help, double value) {
    declare(out, name, help);
    buffer_format(out, "carrel_%s %.15g\n", name, value);
}

static const char *metrics_of(const stages_t *stages, arena_t *arena) {
    buffer_t *out = buffer_in(arena);
    rows_t rows = rows_of(stages, arena);
    status_t status;
    monitor_describe(stages, arena, &status);
    write_pools(out, &rows);
    write_single(out, "ready", "1 if the broker can serve.", status.ready);
    write_single(out, "uptime_seconds", "Time since the broker started.", (double)status.uptime_ms / 1000);
    write_single(out, "connections", "Open client connections.", (double)status.connections);
    write_single(out, "cache_bytes", "Memory of the answers that are kept.", (double)status.cache_bytes);
    write_single(out, "cache_entries", "Answers that are kept.", (double)status.cache_entries);
    write_single(out, "listener_live", "1 if a listener reports changes, which the cache needs.",
                 status.watched);
    write_single(out, "index_lag_seconds", "Age of the oldest change that is not indexed.",
                 (double)status.lag_ms / 1000);
    write_single(out, "reports_lost_total", "Downloads that could not be counted.",
                 (double)stages->reports.lost);
    return buffer_text(out);
}

static void on_head(void *stages, exchange_t *exchange) {
    if (text_equal(exchange->request.path, "/metrics"))
        set_body(exchange, "text/plain; version=0.0.4", metrics_of(stages, exchange->arena));
    else if (!monitor_answers_health(stages, exchange))
        exchange_set_error(exchange, 404, "This port has /metrics, /health/live and /health/ready");
}

edge_t *monitor_new(stages_t *stages, int listener) {
    // The head settles every request.
    return edge_new(stages->settings, listener, (edge_hooks_t){.head = on_head, .context = stages});
}
