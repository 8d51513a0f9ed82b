// Decides which requests may share answers, and which answers may be shared.
#ifndef BROKER_AUDIENCE_H
#define BROKER_AUDIENCE_H

#include "broker/client.h"
#include "broker/exchange.h"

// The addresses that `authentication-ip.*` gives special groups.
ranges_t audience_special_ranges(arena_t *arena, const carrel_settings_t *settings);
// Whether a request says who it is from, in any way, or comes from such an address.
bool audience_is_personal(const ranges_t *special, const exchange_t *exchange);
// All that an anonymous answer may depend on: the URL, Accept and Accept-Language.
bytes_t audience_key(const exchange_t *exchange);
// Whether a reply is for all anonymous callers with that key, at this moment.
bool audience_may_share(arena_t *arena, const reply_t *reply);
bool audience_has_expired(const reply_t *reply);

#endif
