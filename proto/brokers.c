// A worker's connections to every broker.
#include "proto/brokers.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/settings.h"
#include "proto/endpoint.h"
#include "proto/socket.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/param.h>

enum {
    LAST_REPLY_LINGER_MS = 500,
    LEAVING_PATIENCE_MS = 2 * HEARTBEAT_MS,
    CONFIRMING_PATIENCE_MS = WATCH_MS + 2 * HEARTBEAT_MS,
};

// A received message, with the memory that holds it.
typedef struct {
    arena_t *arena;
    message_t message;
    int64_t received_ms;
    bool is_cancelled;
} slot_t;

// Each endpoint has two. The second is in use only while one broker hands over to the next at that endpoint.
typedef struct {
    const char *endpoint;
    void *socket; // NULL while it is not in use
    int descriptor;
    int64_t heard_ms;
    int64_t confirmed_change;
    slot_t waiting[1 + MOST_BACKLOG]; // its requests that are not being served yet, oldest first
    size_t held;
    bool has_left, is_silent;
    bool is_retiring; // its broker is finishing its requests, and the other connection is to its successor
} connection_t;

struct brokers {
    sockets_t *sockets;
    const ready_t *ready;
    connection_t *connections, *serving;
    struct pollfd *sources;
    size_t count, next;
    slot_t incoming, current;
    int64_t timeout_ms, heartbeat_due_ms, polled_ms, leaving_since_ms;
    int64_t last_change;
};

static void swap(slot_t *a, slot_t *b) {
    slot_t held = *a;
    *a = *b;
    *b = held;
}

static void announce(brokers_t *self, connection_t *connection) {
    if (self->ready)
        socket_send(connection->socket, NULL, &(message_t){.kind = MESSAGE_READY, .ready = *self->ready});
}

static bool open_connection(brokers_t *self, connection_t *connection) {
    void *socket = socket_connect(self->sockets, connection->endpoint);
    connection->heard_ms = clock_ms();
    if (!socket)
        return false;
    socket_close(connection->socket, 0);
    connection->socket = socket;
    connection->descriptor = socket_descriptor(socket);
    connection->held = 0;
    announce(self, connection);
    return true;
}

brokers_t *brokers_new(const carrel_settings_t *settings, const char *const *endpoints,
                       const ready_t *ready) {
    brokers_t *self = memory_zeroed(sizeof *self);
    *self = (brokers_t){.sockets = sockets_new(settings),
                        .ready = ready,
                        .incoming.arena = arena_new(),
                        .current.arena = arena_new(),
                        .timeout_ms = settings_own_number(settings, "carrel.worker.timeout")};
    while (endpoints[self->count / 2])
        self->count += 2;
    self->connections = memory_zeroed(self->count * sizeof *self->connections);
    self->sources = memory_zeroed((self->count + 1) * sizeof *self->sources);
    for (size_t i = 0; i < self->count; i++) {
        self->connections[i] = (connection_t){.endpoint = endpoints[i / 2]};
        for (size_t slot = 0; slot <= MOST_BACKLOG; slot++)
            self->connections[i].waiting[slot].arena = arena_new();
        if (i % 2 == 0 && !open_connection(self, &self->connections[i])) {
            brokers_destroy(self);
            return NULL;
        }
    }
    return self;
}

void brokers_destroy(brokers_t *self) {
    if (!self)
        return;
    for (size_t i = 0; i < self->count; i++) {
        socket_close(self->connections[i].socket, self->connections[i].has_left ? LAST_REPLY_LINGER_MS : 0);
        for (size_t slot = 0; slot <= MOST_BACKLOG; slot++)
            arena_destroy(self->connections[i].waiting[slot].arena);
    }
    sockets_destroy(self->sockets);
    arena_destroy(self->incoming.arena);
    arena_destroy(self->current.arena);
    free(self->connections);
    free(self->sources);
    free(self);
}

static void close_connection(connection_t *connection) {
    socket_close(connection->socket, 0);
    connection->socket = NULL;
    connection->held = 0;
    connection->has_left = connection->is_silent = connection->is_retiring = false;
}

// Exchanges the oldest waiting request for a slot that is free.
static void take_oldest(connection_t *connection, slot_t *slot) {
    swap(slot, &connection->waiting[0]);
    for (size_t i = 1; i < connection->held; i++)
        swap(&connection->waiting[i - 1], &connection->waiting[i]);
    connection->held--;
}

// A leaving broker frees an ipc path at once, but keeps a TCP port until it exits.
static void follow_successor(brokers_t *self, connection_t *connection) {
    connection_t *other = &self->connections[(size_t)(connection - self->connections) ^ 1];
    if (endpoint_path(connection->endpoint) && !other->socket && other != self->serving &&
        !self->leaving_since_ms)
        connection->is_retiring = open_connection(self, other);
}

static void on_message(brokers_t *self, connection_t *connection) {
    const message_t *message = &self->incoming.message;
    if (message->kind == MESSAGE_REQUEST) {
        self->incoming.received_ms = connection->heard_ms;
        self->incoming.is_cancelled = false;
        if (connection->held > MOST_BACKLOG) // the broker has given up on it, or would not send more
            take_oldest(connection, &connection->waiting[0]);
        swap(&self->incoming, &connection->waiting[connection->held++]);
    } else if (message->kind == MESSAGE_CANCEL) {
        for (size_t i = 0; i < connection->held; i++)
            connection->waiting[i].is_cancelled |= connection->waiting[i].message.id == message->id;
        self->current.is_cancelled |= self->serving == connection && self->current.message.id == message->id;
    } else if (message->kind == MESSAGE_CHANGES) {
        connection->confirmed_change = message->id;
    } else if (message->kind == MESSAGE_LEAVING) {
        follow_successor(self, connection);
    } else if (message->kind == MESSAGE_DISCONNECT && connection->is_retiring) {
        close_connection(connection);
    } else if (message->kind == MESSAGE_DISCONNECT && self->leaving_since_ms) {
        connection->has_left = true;
    } else if (message->kind == MESSAGE_DISCONNECT && message->reason) {
        log_error("the broker at %s refuses this process: %s", connection->endpoint, message->reason);
    } else if (message->kind == MESSAGE_DISCONNECT) {
        // The broker has forgotten us, and has given those requests to others.
        connection->held = 0;
        announce(self, connection);
    }
}

// One message a call: asking an empty socket for another would cost system calls.
static bool receive(brokers_t *self, connection_t *connection) {
    arena_reset(self->incoming.arena);
    received_t received =
        socket_receive(connection->socket, NULL, self->incoming.arena, &self->incoming.message);
    if (received == RECEIVED_GARBAGE)
        log_warning("the broker at %s sent a bad message: %s", connection->endpoint,
                    self->incoming.message.reason);
    if (received != RECEIVED_MESSAGE)
        return received == RECEIVED_GARBAGE;
    if (connection->is_silent)
        log_info("the broker at %s answers again", connection->endpoint);
    connection->is_silent = false;
    connection->heard_ms = clock_ms();
    on_message(self, connection);
    return true;
}

// ZeroMQ does not notice a connection that went dark, and does not reopen one after a bad frame.
static void renew(brokers_t *self, connection_t *connection) {
    if (connection->is_retiring) {
        close_connection(connection);
        return;
    }
    if (!connection->is_silent)
        log_warning("the broker at %s does not answer%s; still trying", connection->endpoint,
                    endpoint_path(connection->endpoint) ? "" : ", or refuses this host's key (carrel.keys)");
    connection->is_silent = true;
    open_connection(self, connection);
}

static void beat(brokers_t *self, int64_t now) {
    self->heartbeat_due_ms = now + HEARTBEAT_MS;
    for (size_t i = 0; i < self->count; i++) {
        connection_t *connection = &self->connections[i];
        if (connection->socket && now - connection->heard_ms > self->timeout_ms &&
            connection != self->serving && !self->leaving_since_ms)
            renew(self, connection);
    }
    brokers_broadcast(self, &(message_t){.kind = MESSAGE_HEARTBEAT});
}

// A socket's descriptor tells only of what comes after the socket was found empty, so all are asked first.
short brokers_wait(brokers_t *self, int descriptor, short events, int timeout_ms) {
    bool has_received = false;
    for (size_t i = 0; i < self->count; i++) {
        connection_t *connection = &self->connections[i];
        has_received |= connection->socket && receive(self, connection);
        self->sources[i] =
            (struct pollfd){.fd = connection->socket ? connection->descriptor : -1, .events = POLLIN};
    }
    struct pollfd *own = &self->sources[self->count];
    *own = (struct pollfd){.fd = descriptor, .events = events};
    int64_t now = clock_ms();
    if (!has_received || now != self->polled_ms) {
        int64_t wait_ms = has_received ? 0 : MIN(timeout_ms, self->heartbeat_due_ms - now);
        poll(self->sources, self->count + 1, (int)MAX(wait_ms, 0));
        now = self->polled_ms = clock_ms();
    }
    for (size_t i = 0; i < self->count; i++)
        if (self->sources[i].revents && self->connections[i].socket)
            receive(self, &self->connections[i]);
    if (now >= self->heartbeat_due_ms)
        beat(self, now);
    return own->revents;
}

const request_message_t *brokers_take(brokers_t *self) {
    for (size_t i = 0; i < self->count; i++) {
        connection_t *connection = &self->connections[self->next++ % self->count]; // in turn, so none starves
        if (connection->held) {
            take_oldest(connection, &self->current);
            self->serving = connection;
            self->current.message.request.timeout_ms -= clock_ms() - self->current.received_ms;
            return &self->current.message.request;
        }
    }
    return NULL;
}

bool brokers_is_cancelled(const brokers_t *self) {
    return self->serving && self->current.is_cancelled;
}

void brokers_reply(brokers_t *self, const reply_t *reply) {
    message_t message = {.kind = MESSAGE_REPLY, .id = self->current.message.id, .reply = *reply};
    if (self->serving->socket)
        socket_send(self->serving->socket, NULL, &message);
    self->serving = NULL;
    arena_reset(self->current.arena);
}

void brokers_broadcast(brokers_t *self, const message_t *message) {
    for (size_t i = 0; i < self->count; i++)
        if (self->connections[i].socket)
            socket_send(self->connections[i].socket, NULL, message);
}

// The broker that is being served learns it from the reply. One that is silent for long is dead or stalled,
// and then empties its cache unasked.
static bool awaits_confirmation(const brokers_t *self) {
    for (size_t i = 0; i < self->count; i++) {
        const connection_t *connection = &self->connections[i];
        if (connection->socket && connection != self->serving && !connection->is_silent &&
            connection->confirmed_change != self->last_change &&
            clock_ms() - connection->heard_ms <= CONFIRMING_PATIENCE_MS)
            return true;
    }
    return false;
}

void brokers_announce_change(brokers_t *self) {
    brokers_broadcast(
        self, &(message_t){.kind = MESSAGE_CHANGES, .id = ++self->last_change, .changes.changed = true});
    int64_t until_ms = clock_ms() + CONFIRMING_PATIENCE_MS;
    brokers_wait(self, -1, 0, 0); // so that a broker does not seem silent because nobody listened
    while (awaits_confirmation(self) && clock_ms() < until_ms)
        brokers_wait(self, -1, 0, HEARTBEAT_MS);
}

void brokers_leave(brokers_t *self) {
    if (self->leaving_since_ms)
        return;
    self->leaving_since_ms = clock_ms();
    brokers_broadcast(self, &(message_t){.kind = MESSAGE_LEAVING});
}

bool brokers_have_left(const brokers_t *self) {
    int64_t now = clock_ms();
    for (size_t i = 0; i < self->count; i++) {
        const connection_t *connection = &self->connections[i];
        bool is_absent = now - connection->heard_ms > LEAVING_PATIENCE_MS &&
                         now - self->leaving_since_ms > LEAVING_PATIENCE_MS;
        if (connection->held || (connection->socket && !connection->has_left && !is_absent))
            return false;
    }
    return self->leaving_since_ms != 0;
}
