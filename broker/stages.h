// The way of a request through a broker: every stage, and the order in which they are joined.
#ifndef BROKER_STAGES_H
#define BROKER_STAGES_H

#include "broker/access_log.h"
#include "broker/cache.h"
#include "broker/compressor.h"
#include "broker/dispatcher.h"
#include "broker/edge.h"
#include "broker/rate_limit.h"
#include "broker/reports.h"
#include "broker/upstream.h"
#include "broker/upstream_links.h"

typedef struct {
    arena_t *arena;
    const carrel_settings_t *settings;
    edge_t *edge;
    rate_limit_t *rate_limit;
    cache_t *cache;
    dispatcher_t *dispatcher;
    upstream_t *upstream; // NULL without one
    upstream_links_t links;
    reports_t reports;
    compressor_t *compressor;
    access_log_t *access_log;
    meter_t own_meter, upstream_meter;
    int64_t started_ms;
    bool is_draining;
} stages_t;

// `workers` is the socket of the broker's gate. NULL after a logged error.
stages_t *stages_new(const carrel_settings_t *settings, void *workers, int listener);
// Answers what is left with errors.
void stages_destroy(stages_t *self);

// Handles every timeout, and the work in the background.
void stages_sweep(stages_t *self);
// Sends the reports that are queued, a few at a time.
void stages_send_reports(stages_t *self);

#endif
