// Cross-origin requests, as rest.cors.* (or signposting.cors.*) allows them.
#ifndef BROKER_CORS_H
#define BROKER_CORS_H

#include "broker/exchange.h"

#include <carrel/settings.h>

bool cors_is_preflight(const exchange_t *exchange);
// Sets the reply and returns true for a preflight, and for a request from an origin that is not allowed.
bool cors_answers(const carrel_settings_t *settings, exchange_t *exchange);
void cors_add_headers(const carrel_settings_t *settings, exchange_t *exchange);

#endif
