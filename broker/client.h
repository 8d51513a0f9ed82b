// Finds the address of the client behind trusted proxies.
#ifndef BROKER_CLIENT_H
#define BROKER_CLIENT_H

#include "common/http.h"
#include "common/network.h"

#include <carrel/settings.h>
#include <netinet/in.h>

// Ranges that are parsed once, since each request is held against them.
typedef ARRAY_OF(network_t) ranges_t;

// Adds those of a list, ended by NULL, that parse.
void ranges_add(ranges_t *self, arena_t *arena, const char *const *texts);
bool ranges_hold(const ranges_t *self, const char *address);

// As in DSpace: 127.0.0.1, `proxies.trusted.ipranges` and the UI's host; none if `useProxies` is off.
ranges_t client_trusted_proxies(arena_t *arena, const carrel_settings_t *settings);
// The peer's address; or, if it is a trusted proxy, the last address in X-Forwarded-For that is not.
// Earlier ones are the client's own word.
const char *client_address(arena_t *arena, const ranges_t *proxies, const char *peer, const pairs_t *headers);

void client_format_address(const struct sockaddr *address, char text[INET6_ADDRSTRLEN]);

#endif
