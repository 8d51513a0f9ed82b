// Keeps anonymous answers until the site changes, and merges identical requests that are in flight.
#ifndef BROKER_CACHE_H
#define BROKER_CACHE_H

#include "broker/exchange.h"
#include "proto/socket.h"

typedef struct cache cache_t;

typedef enum {
    CACHE_MISS,    // ask a worker, and give the exchange to cache_settle() with whatever reply it gets
    CACHE_HIT,     // the reply is set
    CACHE_WAITING, // it comes back from cache_settle() for the same request of another client
} cache_verdict_t;

cache_t *cache_new(const carrel_settings_t *settings);
// No exchange may be left.
void cache_destroy(cache_t *self);

cache_verdict_t cache_look_up(cache_t *self, exchange_t *exchange);
// Keeps the exchange's reply if it may, and appends those that waited for it to `waiters`. They have the
// reply too if it may be shared, and otherwise none.
void cache_settle(cache_t *self, exchange_t *exchange, exchange_queue_t *waiters);
// Keeps the exchange's compressed body beside the reply, if that is kept.
void cache_keep_gzip(cache_t *self, const exchange_t *exchange);

// Empties it, and keeps the answers that are being computed out of it.
void cache_clear(cache_t *self);
// Takes a CHANGES message, or a REPLY with `changed`.
void cache_hear(cache_t *self, const peer_t *sender, const message_t *message);
// Fills in the fields on the cache and the listener.
void cache_describe(const cache_t *self, status_t *status);

#endif
