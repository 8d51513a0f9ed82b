// ZeroMQ sockets that carry messages.
#include "proto/socket.h"

#include "common/log.h"
#include "common/memory.h"
#include "proto/endpoint.h"
#include "proto/keys.h"

#include <sched.h>
#include <stdlib.h>
#include <zmq.h>

struct sockets {
    void *context;
    const carrel_settings_t *settings;
};

sockets_t *sockets_new(const carrel_settings_t *settings) {
    // A thread that is woken then lets its waker finish, so messages go in batches while all cores are busy.
    // ZeroMQ's threads inherit this.
    if (sched_getscheduler(0) == SCHED_OTHER)
        sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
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

void socket_set(void *socket, int option, int value) {
    zmq_setsockopt(socket, option, &value, sizeof value);
}

void *socket_open(sockets_t *sockets, int type) {
    void *socket = zmq_socket(sockets->context, type);
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &(int64_t){LARGEST_MESSAGE}, sizeof(int64_t));
    return socket;
}

void socket_close(void *socket, int linger_ms) {
    if (!socket)
        return;
    socket_set(socket, ZMQ_LINGER, linger_ms);
    zmq_close(socket);
}

int socket_descriptor(void *socket) {
    int descriptor = -1;
    zmq_getsockopt(socket, ZMQ_FD, &descriptor, &(size_t){sizeof descriptor});
    return descriptor;
}

static bool encrypt(void *socket, const char *folder) {
    keys_t keys;
    if (!keys_load(&keys, folder))
        return false;
    zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, keys.broker, KEY_SIZE);
    zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, keys.public, KEY_SIZE);
    zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, keys.secret, KEY_SIZE);
    return true;
}

void *socket_connect(sockets_t *sockets, const char *endpoint) {
    const char *folder = NULL;
    if (!endpoint_check(sockets->settings, endpoint, &folder))
        return NULL;
    void *socket = socket_open(sockets, ZMQ_DEALER);
    socket_set(socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL);
    // A broker that has just started is found at once, and one that stays away costs little.
    socket_set(socket, ZMQ_RECONNECT_IVL, 20);
    socket_set(socket, ZMQ_RECONNECT_IVL_MAX, HEARTBEAT_MS);
    if (!folder || encrypt(socket, folder)) {
        if (zmq_connect(socket, endpoint) == 0)
            return socket;
        log_error("cannot use the endpoint %s (%s); choose another", endpoint, zmq_strerror(zmq_errno()));
    }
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
