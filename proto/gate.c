// Binds a broker's endpoints, and answers ZeroMQ's questions about keys (ZAP, RFC 27).
#include "proto/gate.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "proto/claim.h"
#include "proto/endpoint.h"
#include "proto/keys.h"

#include <errno.h>
#include <stdlib.h>
#include <zmq.h>

enum { SUCCESSOR_PATIENCE_MS = 10000, LAST_WORDS_MS = 100, WARNING_PAUSE_MS = 5000 };

struct gate {
    const carrel_settings_t *settings;
    sockets_t *sockets;
    void *socket, *questions;
    arena_t *claims;
    texts_t taken; // ports that the broker before still has; NULL for each that is bound since
    bool is_successor;
    int64_t warned_ms;
};

// An endpoint keeps the options that the socket had when it was bound.
static bool set_encryption(gate_t *self, const char *folder) {
    keys_t keys;
    if (folder && !keys_load(&keys, folder))
        return false;
    if (folder && memcmp(keys.public, keys.broker, KEY_SIZE) != 0) {
        log_error("%s holds a worker's keys; set a broker's carrel.keys to the folder named broker", folder);
        return false;
    }
    if (folder)
        zmq_setsockopt(self->socket, ZMQ_CURVE_SECRETKEY, keys.secret, KEY_SIZE);
    socket_set(self->socket, ZMQ_CURVE_SERVER, folder != NULL);
    return true;
}

typedef enum { BOUND, TAKEN, FAILED } outcome_t;

static outcome_t bind_endpoint(gate_t *self, const char *endpoint) {
    const char *folder = NULL;
    const char *path = endpoint_path(endpoint);
    if (!endpoint_check(self->settings, endpoint, &folder) || !set_encryption(self, folder) ||
        (path &&
         !claim_path(self->claims, self->settings, path, self->is_successor ? SUCCESSOR_PATIENCE_MS : 0)))
        return FAILED;
    socket_set(self->socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL);
    if (zmq_bind(self->socket, endpoint) == 0)
        return BOUND;
    if (self->is_successor && zmq_errno() == EADDRINUSE && !path)
        return TAKEN;
    log_error("cannot use the endpoint %s (%s); choose another with --bind", endpoint,
              zmq_strerror(zmq_errno()));
    return FAILED;
}

gate_t *gate_new(const carrel_settings_t *settings, bool is_successor) {
    gate_t *self = memory_zeroed(sizeof *self);
    *self = (gate_t){.settings = settings,
                     .sockets = sockets_new(settings),
                     .claims = arena_new(),
                     .is_successor = is_successor};
    // Before any endpoint, since without it a CURVE server takes every key.
    self->questions = socket_open(self->sockets, ZMQ_REP);
    bool is_open = zmq_bind(self->questions, "inproc://zeromq.zap.01") == 0;
    gate_check_keys(self); // arms its descriptor
    self->socket = socket_open(self->sockets, ZMQ_ROUTER);
    socket_set(self->socket, ZMQ_ROUTER_MANDATORY, 1); // or a message for a dead worker is dropped in silence
    for (const char *const *at = carrel_settings_list(settings, "carrel.broker.bind"); is_open && *at; at++) {
        outcome_t outcome = bind_endpoint(self, *at);
        is_open = outcome != FAILED;
        if (outcome == TAKEN) {
            log_warning("%s is in use; it is bound as soon as it is free", *at);
            *ARRAY_PUSH(self->claims, self->taken) = *at;
        }
    }
    if (is_open)
        return self;
    gate_destroy(self);
    return NULL;
}

void gate_destroy(gate_t *self) {
    if (!self)
        return;
    arena_destroy(self->claims);
    socket_close(self->socket, LAST_WORDS_MS);
    socket_close(self->questions, 0);
    sockets_destroy(self->sockets);
    free(self);
}

void *gate_socket(const gate_t *self) {
    return self->socket;
}

int gate_key_descriptor(const gate_t *self) {
    return socket_descriptor(self->questions);
}

enum { VERSION, ID, DOMAIN, ADDRESS, IDENTITY, MECHANISM, KEY, FRAMES };

typedef struct {
    char frames[FRAMES][64];
} question_t;

static bool read_question(gate_t *self, question_t *question) {
    *question = (question_t){0};
    for (int i = 0, more = 1; more; i++) {
        char *frame = question->frames[i < FRAMES ? i : IDENTITY];
        if (zmq_recv(self->questions, frame, sizeof question->frames[0] - 1, ZMQ_DONTWAIT) < 0)
            return false;
        zmq_getsockopt(self->questions, ZMQ_RCVMORE, &more, &(size_t){sizeof more});
    }
    return true;
}

void gate_check_keys(gate_t *self) {
    const char *folder = settings_own_text(self->settings, "carrel.keys");
    for (question_t question; read_question(self, &question);) {
        bool is_allowed = text_equal(question.frames[MECHANISM], "CURVE") &&
                          keys_allow(folder, (const uint8_t *)question.frames[KEY]);
        const char *answer[] = {"1.0", question.frames[ID], is_allowed ? "200" : "400", "", "", ""};
        for (size_t i = 0; i < COUNT_OF(answer); i++)
            zmq_send(self->questions, answer[i], strlen(answer[i]),
                     ZMQ_DONTWAIT | (i + 1 < COUNT_OF(answer) ? ZMQ_SNDMORE : 0));
        if (!is_allowed && clock_ms() - self->warned_ms >= WARNING_PAUSE_MS) {
            self->warned_ms = clock_ms();
            log_warning("refused a worker at %s, whose key is not in %s/allowed.txt",
                        question.frames[ADDRESS], folder);
        }
    }
}

void gate_tend(gate_t *self) {
    for (size_t i = 0; i < self->taken.count; i++)
        if (self->taken.at[i] && bind_endpoint(self, self->taken.at[i]) != TAKEN)
            self->taken.at[i] = NULL;
}

void gate_release(gate_t *self) {
    self->taken = (texts_t){0};
    arena_reset(self->claims);
}
