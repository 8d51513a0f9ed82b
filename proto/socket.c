// ZeroMQ sockets that carry messages.
#include "proto/socket.h"

#include "common/log.h"
#include "common/memory.h"

#include <stdlib.h>
#include <zmq.h>

struct sockets {
    void *context;
    const carrel_settings_t *settings;
};

sockets_t *sockets_new(const carrel_settings_t *settings) {
    sockets_t *self = memory_zeroed(sizeof *self);
    *self = (sockets_t){.context = zmq_ctx_new(), .settings = settings};
    return self;
}

void sockets_destroy(sockets_t *self) {
    if (!self)
        return;
    zmq_ctx_term(self->context);
    free(self);
}

static void set_option(void *socket, int option, int value) {
    zmq_setsockopt(socket, option, &value, sizeof value);
}

static void *open_socket(sockets_t *sockets, int type) {
    void *socket = zmq_socket(sockets->context, type);
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &(int64_t){LARGEST_MESSAGE}, sizeof(int64_t));
    return socket;
}

void socket_close(void *socket, int linger_ms) {
    if (!socket)
        return;
    set_option(socket, ZMQ_LINGER, linger_ms);
    zmq_close(socket);
}

// A worker sees its callers' tokens, so the messages must not cross a network in the clear.
static bool is_private(const char *endpoint) {
    if (text_after(endpoint, "ipc://") || text_after(endpoint, "tcp://127.0.0.1:"))
        return true;
    log_error("%s is not on this host; use ipc://PATH or tcp://127.0.0.1:PORT", endpoint);
    return false;
}

static bool attach(void *socket, int (*join)(void *, const char *), const char *endpoint) {
    if (!is_private(endpoint))
        return false;
    if (join(socket, endpoint) == 0)
        return true;
    log_error("cannot use the endpoint %s (%s); choose another", endpoint, zmq_strerror(zmq_errno()));
    return false;
}

void *socket_bind(sockets_t *sockets, const char *const *endpoints) {
    void *socket = open_socket(sockets, ZMQ_ROUTER);
    set_option(socket, ZMQ_ROUTER_MANDATORY, 1); // or a message for a dead worker is dropped in silence
    for (; *endpoints; endpoints++) {
        if (!attach(socket, zmq_bind, *endpoints)) {
            socket_close(socket, 0);
            return NULL;
        }
    }
    return socket;
}

void *socket_connect(sockets_t *sockets, const char *endpoint) {
    void *socket = open_socket(sockets, ZMQ_DEALER);
    if (attach(socket, zmq_connect, endpoint))
        return socket;
    socket_close(socket, 0);
    return NULL;
}

static void release_bytes(void *bytes, void *unused) {
    (void)unused;
    free(bytes);
}

bool socket_send(void *socket, const peer_t *peer, const message_t *message) {
    if (peer && zmq_send(socket, peer->bytes, peer->size, ZMQ_DONTWAIT | ZMQ_SNDMORE) < 0)
        return false;
    buffer_t encoded = {0};
    buffer_reserve(&encoded, message->request.body.size + message->reply.body.size + 512);
    message_encode(message, &encoded);
    zmq_msg_t frame;
    zmq_msg_init_data(&frame, encoded.bytes, encoded.size, release_bytes, NULL);
    bool is_sent = zmq_msg_send(&frame, socket, ZMQ_DONTWAIT) >= 0;
    zmq_msg_close(&frame);
    return is_sent;
}

received_t socket_receive(void *socket, peer_t *peer, arena_t *arena, message_t *message) {
    if (peer) {
        int size = zmq_recv(socket, peer->bytes, sizeof peer->bytes, ZMQ_DONTWAIT);
        if (size < 0)
            return RECEIVED_NOTHING;
        peer->size = (uint8_t)size;
    }
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    if (zmq_msg_recv(&frame, socket, ZMQ_DONTWAIT) < 0) {
        zmq_msg_close(&frame);
        return RECEIVED_NOTHING;
    }
    const char *problem = message_decode(message, arena, zmq_msg_data(&frame), zmq_msg_size(&frame));
    while (zmq_msg_more(&frame) && zmq_msg_recv(&frame, socket, ZMQ_DONTWAIT) >= 0)
        problem = "a message is one frame";
    zmq_msg_close(&frame);
    if (problem)
        *message = (message_t){.reason = problem};
    return problem ? RECEIVED_GARBAGE : RECEIVED_MESSAGE;
}
