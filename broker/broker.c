// The broker process: joins the stages that a request passes, and runs the event loop.
#include "broker/broker.h"

#include "broker/dispatcher.h"
#include "broker/edge.h"
#include "broker/files.h"
#include "common/clock.h"
#include "common/memory.h"
#include "common/settings.h"
#include "common/signals.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>
#include <zmq.h>

typedef struct {
    const carrel_settings_t *settings;
    edge_t *edge;
    dispatcher_t *dispatcher;
    int signals;
    int64_t stop_by_ms; // 0 until it is told to stop
} broker_t;

static void on_request(void *context, exchange_t *exchange) {
    broker_t *self = context;
    dispatcher_submit(self->dispatcher, exchange);
}

static void on_reply(void *context, exchange_t *exchange) {
    broker_t *self = context;
    if (exchange->reply.file)
        files_attach(self->settings, exchange);
    edge_answer(self->edge, exchange);
}

static void on_signals(broker_t *self) {
    for (int number; (number = signals_next(self->signals));) {
        if ((number == SIGINT || number == SIGTERM) && !self->stop_by_ms) {
            self->stop_by_ms = clock_ms() + settings_own_number(self->settings, "carrel.request.timeout");
            edge_drain(self->edge);
        }
    }
}

static bool is_finished(const broker_t *self) {
    return self->stop_by_ms && (!edge_open_exchanges(self->edge) || clock_ms() > self->stop_by_ms);
}

static void serve(broker_t *self) {
    enum { WORKERS, CLIENTS, SIGNALS };
    zmq_pollitem_t items[] = {
        [WORKERS] = {.socket = dispatcher_socket(self->dispatcher), .events = ZMQ_POLLIN},
        [CLIENTS] = {.fd = edge_descriptor(self->edge), .events = ZMQ_POLLIN},
        [SIGNALS] = {.fd = self->signals, .events = ZMQ_POLLIN},
    };
    for (int64_t sweep_due_ms = 0; !is_finished(self);) {
        zmq_poll(items, COUNT_OF(items), edge_timeout_ms(self->edge, DISPATCHER_SWEEP_MS));
        if (items[WORKERS].revents)
            dispatcher_receive(self->dispatcher);
        if (clock_ms() >= sweep_due_ms) {
            dispatcher_sweep(self->dispatcher);
            sweep_due_ms = clock_ms() + DISPATCHER_SWEEP_MS;
        }
        edge_run(self->edge);
        if (items[SIGNALS].revents)
            on_signals(self);
    }
}

// Each client and each download takes a descriptor, and the usual soft limit is 1,024.
static void raise_descriptor_limit(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

int broker_run(const carrel_settings_t *settings, int listener) {
    raise_descriptor_limit();
    broker_t self = {.settings = settings, .signals = signals_open()};
    self.dispatcher = dispatcher_new(settings, on_reply, &self);
    self.edge = self.dispatcher ? edge_new(settings, listener, on_request, &self) : NULL;
    int status = self.edge ? EXIT_SUCCESS : EXIT_FAILURE;
    if (self.edge)
        serve(&self);
    dispatcher_destroy(self.dispatcher);
    edge_destroy(self.edge);
    close(self.signals);
    return status;
}
