// The rules of standing in front of a Java backend: what goes to it, and with which headers.
#ifndef BROKER_FORWARDING_H
#define BROKER_FORWARDING_H

#include "broker/exchange.h"

// False, after a logged error, if carrel.upstream.paths holds something that is no path.
bool forwarding_check(const carrel_settings_t *settings);
// Whether a request goes upstream without a worker being asked first.
bool forwarding_is_due(const carrel_settings_t *settings, const exchange_t *exchange);
// Whether a request that went upstream may have changed what anonymous callers see, given its reply.
bool forwarding_may_change(const exchange_t *exchange);

// NULL, or why the upstream server might read this request otherwise than the broker did.
const char *forwarding_objection(const exchange_t *exchange);
// The headers that are not about one connection or the framing of the body.
pairs_t forwarding_end_to_end(arena_t *arena, const pairs_t *headers);
// Those of the request, with the peer added to X-Forwarded-For.
pairs_t forwarding_request_headers(const exchange_t *exchange);

#endif
