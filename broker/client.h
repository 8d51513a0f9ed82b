// Finds the address of the client behind trusted proxies.
#ifndef BROKER_CLIENT_H
#define BROKER_CLIENT_H

#include "broker/exchange.h"

#include <carrel/settings.h>

// The peer's address; or, if `useProxies` is on and the peer is in `proxies.trusted.ipranges` (127.0.0.1
// unless set), the last address in X-Forwarded-For that is not a trusted proxy's. Earlier ones are the
// client's own word.
const char *client_address(const carrel_settings_t *settings, const exchange_t *exchange);

#endif
