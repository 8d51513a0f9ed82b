// Limits the rate of each client's requests, in a table of a fixed size.
#ifndef BROKER_RATE_LIMIT_H
#define BROKER_RATE_LIMIT_H

#include "broker/exchange.h"

typedef struct rate_limit rate_limit_t;

// Lives in the arena. NULL after a logged error.
rate_limit_t *rate_limit_new(arena_t *arena, const carrel_settings_t *settings);
// Counts the request. False if it has made the reply a 429.
bool rate_limit_admits(rate_limit_t *self, exchange_t *exchange);

#endif
