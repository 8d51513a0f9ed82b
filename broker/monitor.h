// What a broker says about itself: its health, its status and its metrics.
#ifndef BROKER_MONITOR_H
#define BROKER_MONITOR_H

#include "broker/stages.h"

// Sets the reply and returns true for /health/live and /health/ready.
bool monitor_answers_health(const stages_t *stages, exchange_t *exchange);
void monitor_describe(const stages_t *stages, arena_t *arena, status_t *status);

// A server of /metrics and the health paths, on a listening socket. NULL after a logged error.
edge_t *monitor_new(stages_t *stages, int listener);

#endif
