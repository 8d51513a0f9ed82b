// A worker's side of the protocol: its connections to every broker, kept alive and registered.
#ifndef PROTO_BROKERS_H
#define PROTO_BROKERS_H

#include "proto/message.h"

#include <carrel/settings.h>

typedef struct brokers brokers_t;

// Connects to the endpoints (ended by NULL). `ready` must outlive the result; it is NULL for a process that
// serves no requests, such as the listener. NULL after a logged error.
brokers_t *brokers_new(const carrel_settings_t *settings, const char *const *endpoints, const ready_t *ready);
void brokers_destroy(brokers_t *self);

// Does the protocol's chores while it waits up to `timeout_ms` for poll() events on a descriptor, which may
// be -1. Returns those events. It may return early, and does when a message arrives.
short brokers_wait(brokers_t *self, int descriptor, short events, int timeout_ms);

// The next request that has arrived, or NULL. It is the current one, and stays valid, until brokers_reply().
const request_message_t *brokers_take(brokers_t *self);
// Whether its broker has given up on the current request.
bool brokers_is_cancelled(const brokers_t *self);
void brokers_reply(brokers_t *self, const reply_t *reply);

void brokers_broadcast(brokers_t *self, const message_t *message);
// Tells all brokers that the current request changed the site, and waits until the others have emptied their
// caches, so that its client's next read is fresh wherever it goes.
void brokers_announce_change(brokers_t *self);

// Asks the brokers to send no more. Keep serving until brokers_have_left().
void brokers_leave(brokers_t *self);
bool brokers_have_left(const brokers_t *self);

#endif
