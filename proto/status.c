// Asks a broker about its pools.
#include "proto/status.h"

#include "common/clock.h"
#include "common/memory.h"
#include "proto/socket.h"

#include <stdlib.h>
#include <zmq.h>

struct status_client {
    sockets_t *sockets;
    void *socket;
    int64_t last_id;
};

status_client_t *status_client_new(const carrel_settings_t *settings, const char *endpoint) {
    status_client_t *self = memory_zeroed(sizeof *self);
    self->sockets = sockets_new(settings);
    self->socket = socket_connect(self->sockets, endpoint);
    if (self->socket)
        return self;
    status_client_destroy(self);
    return NULL;
}

void status_client_destroy(status_client_t *self) {
    if (!self)
        return;
    socket_close(self->socket, 0);
    sockets_destroy(self->sockets);
    free(self);
}

bool status_client_ask(status_client_t *self, arena_t *arena, int timeout_ms, status_t *status) {
    int64_t until_ms = clock_ms() + timeout_ms;
    socket_send(self->socket, NULL, &(message_t){.kind = MESSAGE_STATUS, .id = ++self->last_id});
    for (int64_t left_ms = timeout_ms; left_ms > 0; left_ms = until_ms - clock_ms()) {
        zmq_poll(&(zmq_pollitem_t){.socket = self->socket, .events = ZMQ_POLLIN}, 1, left_ms);
        // Answers to earlier questions, which came too late, are passed over.
        for (message_t answer; socket_receive(self->socket, NULL, arena, &answer) != RECEIVED_NOTHING;) {
            if (answer.kind == MESSAGE_STATUS && answer.id == self->last_id) {
                *status = answer.status;
                return true;
            }
        }
    }
    return false;
}
