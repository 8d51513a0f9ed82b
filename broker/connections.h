// Bounds the time that clients take to send a request, and the memory of their idle connections.
#ifndef BROKER_CONNECTIONS_H
#define BROKER_CONNECTIONS_H

#include "broker/client.h"

#include <sys/queue.h>

typedef enum {
    PHASE_NEW,  // nothing was asked on it yet
    PHASE_IDLE, // between two requests
    PHASE_HEAD,
    PHASE_BODY,
    PHASE_SERVED, // streaming or being answered, where only silence counts
    PHASES,
} phase_t;

typedef struct connection {
    TAILQ_ENTRY(connection) entry;
    phase_t phase;
    int64_t since_ms;
    int socket;
    char address[INET6_ADDRSTRLEN];
} connection_t;

typedef struct {
    TAILQ_HEAD(, connection) lists[PHASES]; // each with the oldest first
    size_t counts[PHASES];
    int64_t idle_ms, head_ms;
    int closings; // an epoll set that shows which clients have closed their side
} connections_t;

void connections_init(connections_t *self, const carrel_settings_t *settings);
void connections_clear(connections_t *self);
connection_t *connections_add(connections_t *self, int socket, const struct sockaddr *address);
void connections_move(connections_t *self, connection_t *connection, phase_t phase);
void connections_remove(connections_t *self, connection_t *connection);
size_t connections_count(const connections_t *self);

// Whether one more may stay open after its answer. It may close the longest idle one to make room.
bool connections_may_keep(connections_t *self);
// Shuts down those that are overdue, which the HTTP library then finds closed.
void connections_sweep(connections_t *self);

#endif
