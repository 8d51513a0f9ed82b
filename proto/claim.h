// A broker's claim on an ipc path, since ZeroMQ would let a second one take it over in silence.
#ifndef PROTO_CLAIM_H
#define PROTO_CLAIM_H

#include "common/settings.h"

// Locks PATH.lock, waiting up to `patience_ms`, and leaves a link by which claims_of_site() finds the path.
// Freeing the arena removes the socket and gives the claim up. False after a logged error.
bool claim_path(arena_t *arena, const carrel_settings_t *settings, const char *path, int64_t patience_ms);

// The endpoints of this user's brokers on this host that serve the settings' DSpace directory, one for each.
texts_t claims_of_site(arena_t *arena, const carrel_settings_t *settings);

#endif
