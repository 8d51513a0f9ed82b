// `carrel status`: shows the pools, queues and cache of running brokers.
#include "proto/status.h"
#include "cli/command.h"
#include "common/log.h"
#include "proto/claim.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { PATIENCE_MS = 3000, SAMPLE_MS = 500 };

static double rate_of(const pool_status_t *pool, const status_t *before, const status_t *now) {
    int64_t earlier = 0;
    for (size_t i = 0; i < before->pools.count; i++)
        if (text_equal(before->pools.at[i].type, pool->type))
            earlier = before->pools.at[i].requests;
    int64_t between_ms = now->uptime_ms - before->uptime_ms;
    return between_ms > 0 ? (double)(pool->requests - earlier) * 1000 / (double)between_ms : 0;
}

static void print_pools(const status_t *before, const status_t *now) {
    printf("%-12s %7s %5s %6s %8s %10s %7s %7s %10s %7s %7s\n", "POOL", "WORKERS", "BUSY", "QUEUED", "REQ/S",
           "REQUESTS", "ERRORS", "RETRIES", "CACHE HITS", "P50 MS", "P99 MS");
    for (size_t i = 0; i < now->pools.count; i++) {
        const pool_status_t *pool = &now->pools.at[i];
        printf("%-12s %7" PRId64 " %5" PRId64 " %6" PRId64 " %8.0f %10" PRId64 " %7" PRId64 " %7" PRId64
               " %10" PRId64 " %7g %7g\n",
               pool->type, pool->workers, pool->busy, pool->queued, rate_of(pool, before, now),
               pool->requests, pool->errors, pool->retries, pool->cache_hits, (double)pool->median_us / 1000,
               (double)pool->p99_us / 1000);
    }
}

static void print_status(const char *endpoint, const status_t *before, const status_t *now) {
    int64_t seconds = now->uptime_ms / 1000;
    printf("Broker:  %s, %s for %s\n", endpoint, now->ready ? "ready" : "NOT READY",
           now->url ? now->url : "a site");
    printf("Up:      %" PRId64 ":%02" PRId64 ":%02" PRId64 ", with %" PRId64 " open connections\n",
           seconds / 3600, seconds / 60 % 60, seconds % 60, now->connections);
    if (!now->cache_limit)
        puts("Cache:   off, since carrel.cache.size is 0");
    else if (!now->watched)
        puts("Cache:   off, since no listener is live");
    else
        printf("Cache:   %" PRId64 " answers in %.1f of %.1f MB\n", now->cache_entries,
               (double)now->cache_bytes / (1 << 20), (double)now->cache_limit / (1 << 20));
    if (now->watched)
        printf("Index:   %" PRId64 " ms behind the database\n", now->lag_ms);
    else
        puts("Index:   not kept up, since no listener is live; has `carrel attach` been run?");
    for (size_t i = 0; i < now->silent.count; i++)
        printf("Silent:  the worker %s was dropped\n", now->silent.at[i]);
    putchar('\n');
    print_pools(before, now);
}

// Asks twice, since a rate is a difference.
static bool show(arena_t *arena, const carrel_settings_t *settings, const char *endpoint) {
    status_client_t *client = status_client_new(settings, endpoint);
    status_t before;
    status_t now;
    bool answers = client && status_client_ask(client, arena, PATIENCE_MS, &before) &&
                   usleep(SAMPLE_MS * 1000) == 0 && status_client_ask(client, arena, PATIENCE_MS, &now);
    if (answers)
        print_status(endpoint, &before, &now);
    else if (client)
        log_error("no broker answers at %s; is it running, and may this user or key connect to it?",
                  endpoint);
    status_client_destroy(client);
    return answers && now.ready;
}

static texts_t find_endpoints(const arguments_t *arguments, const carrel_settings_t *settings) {
    texts_t endpoints = arguments_all(arguments, "connect");
    if (!endpoints.count)
        endpoints = claims_of_site(arguments->arena, settings);
    if (endpoints.count)
        return endpoints;
    const char *const *named = carrel_settings_list(settings, "carrel.worker.connect");
    for (named = *named ? named : carrel_settings_list(settings, "carrel.broker.bind"); *named; named++)
        *ARRAY_PUSH(arguments->arena, endpoints) = *named;
    return endpoints;
}

static int run(const arguments_t *arguments) {
    const carrel_settings_t *settings = arguments_settings(arguments, !arguments_get(arguments, "connect"));
    if (!settings)
        return EXIT_FAILURE;
    texts_t endpoints = find_endpoints(arguments, settings);
    if (!endpoints.count)
        log_error(
            "this user runs no broker for that directory; start `carrel serve`, or name a broker with --connect");
    bool is_well = endpoints.count;
    for (size_t i = 0; i < endpoints.count; i++) {
        if (i)
            putchar('\n');
        is_well &= show(arguments->arena, settings, endpoints.at[i]);
    }
    return is_well ? EXIT_SUCCESS : EXIT_FAILURE;
}

static const option_t options[] = {
    {"connect", "ENDPOINT", "Ask the broker that takes workers here; may be repeated"},
    {0},
};

const command_t status_command = {{"status", "--dspace DIR | --connect ENDPOINT...",
                                   "Shows the pools, queues and cache of a running site.\n"
                                   "It exits with 0 if every broker is ready.",
                                   options},
                                  run};
