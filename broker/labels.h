// The headers that the broker adds to a reply.
#ifndef BROKER_LABELS_H
#define BROKER_LABELS_H

#include "broker/exchange.h"

// Gives a JSON reply its ETag. Call it before the reply is cached.
void labels_add_etag(exchange_t *exchange);
// Whether the reply should go out compressed. It adds Vary if that depends on the request.
bool labels_choose_gzip(exchange_t *exchange);
// Makes the exchange's `gzip`, if there is one, the reply's body.
void labels_use_gzip(exchange_t *exchange);
// Adds what differs from one request to the next: its id, its timing, CORS and Cache-Control.
void labels_add_last(const carrel_settings_t *settings, exchange_t *exchange);

#endif
