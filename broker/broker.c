// The broker process: starts the stages, runs the event loop, and stops without dropping a request.
#include "broker/broker.h"

#include "broker/listen.h"
#include "broker/monitor.h"
#include "broker/upload.h"
#include "common/clock.h"
#include "common/settings.h"
#include "common/signals.h"
#include "proto/gate.h"

#include <malloc.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    SWEEP_MS = 50,
    LINKS_PATIENCE_MS = 500,
    KEPT_BYTES = 4 * 1024 * 1024,
    // Closing an idle connection races with its next request, so each gets this long to send one last.
    LAST_CALL_MS = 1000,
};

enum { WORKERS, KEYS, CLIENTS, UPSTREAM, COMPRESSOR, MONITOR, SIGNALS, SOURCES };

typedef struct {
    const carrel_settings_t *settings;
    gate_t *gate;
    stages_t *stages;
    edge_t *monitor; // NULL without carrel.metrics.listen
    struct pollfd sources[SOURCES];
    int64_t sweep_due_ms, stopping_since_ms, turned_ms;
} broker_t;

// All that a successor needs is freed at once, so that it takes new clients while this one finishes.
static void begin_to_stop(broker_t *self) {
    self->stopping_since_ms = clock_ms();
    self->stages->is_draining = true;
    edge_drain(self->stages->edge);
    if (self->monitor)
        edge_drain(self->monitor);
    gate_release(self->gate);
    dispatcher_leave(self->stages->dispatcher);
}

static bool is_finished(const broker_t *self) {
    if (!self->stopping_since_ms)
        return false;
    const stages_t *stages = self->stages;
    // Up to the start of the last turn, so that after a stall the clients are heard once more.
    int64_t passed_ms = self->turned_ms - self->stopping_since_ms;
    bool is_busy = edge_open_exchanges(stages->edge) || stages->reports.sending ||
                   (edge_open_connections(stages->edge) && passed_ms < LAST_CALL_MS);
    return !is_busy || passed_ms > settings_own_number(self->settings, "carrel.request.timeout");
}

// The UI reads the root document only once, so the first clients wait a moment for the upstream's links.
static bool takes_clients(const broker_t *self) {
    const stages_t *stages = self->stages;
    return !stages->upstream || stages->links.due_ms || clock_ms() - stages->started_ms > LINKS_PATIENCE_MS;
}

static int timeout_ms(const broker_t *self) {
    const stages_t *stages = self->stages;
    int timeout = dispatcher_is_drained(stages->dispatcher) ? SWEEP_MS : 0;
    timeout = edge_timeout_ms(stages->edge, timeout);
    timeout = self->monitor ? edge_timeout_ms(self->monitor, timeout) : timeout;
    return stages->upstream ? upstream_timeout_ms(stages->upstream, timeout) : timeout;
}

// Workers are heard before clients, so that news of a change is applied before the next read.
static void turn(broker_t *self) {
    stages_t *stages = self->stages;
    struct pollfd *sources = self->sources;
    if (sources[CLIENTS].fd < 0 && takes_clients(self))
        sources[CLIENTS].fd = edge_descriptor(stages->edge);
    self->turned_ms = clock_ms();
    poll(sources, SOURCES, timeout_ms(self));
    if (sources[WORKERS].revents)
        dispatcher_receive(stages->dispatcher);
    if (sources[KEYS].revents)
        gate_check_keys(self->gate);
    if (sources[COMPRESSOR].revents)
        compressor_collect(stages->compressor);
    if (stages->upstream && (sources[UPSTREAM].revents || !upstream_timeout_ms(stages->upstream, 1)))
        upstream_run(stages->upstream);
    if (clock_ms() >= self->sweep_due_ms) {
        self->sweep_due_ms = clock_ms() + SWEEP_MS;
        stages_sweep(stages);
        if (self->monitor)
            edge_sweep(self->monitor);
        gate_tend(self->gate);
    }
    if (sources[CLIENTS].fd >= 0)
        edge_run(stages->edge);
    if (self->monitor && (sources[MONITOR].revents || !edge_timeout_ms(self->monitor, 1)))
        edge_run(self->monitor);
    stages_send_reports(stages);
    for (int number; sources[SIGNALS].revents && (number = signals_next(sources[SIGNALS].fd));)
        if ((number == SIGINT || number == SIGTERM) && !self->stopping_since_ms)
            begin_to_stop(self);
    if (!dispatcher_is_drained(stages->dispatcher))
        dispatcher_receive(stages->dispatcher);
}

static void serve(broker_t *self, int signals) {
    const stages_t *stages = self->stages;
    const int descriptors[SOURCES] = {
        [WORKERS] = socket_descriptor(gate_socket(self->gate)),
        [KEYS] = gate_key_descriptor(self->gate),
        [CLIENTS] = -1,
        [UPSTREAM] = stages->upstream ? upstream_descriptor(stages->upstream) : -1,
        [COMPRESSOR] = compressor_descriptor(stages->compressor),
        [MONITOR] = self->monitor ? edge_descriptor(self->monitor) : -1,
        [SIGNALS] = signals,
    };
    for (int i = 0; i < SOURCES; i++)
        self->sources[i] = (struct pollfd){.fd = descriptors[i], .events = POLLIN};
    while (!is_finished(self))
        turn(self);
}

static bool open_monitor(broker_t *self) {
    const char *address = settings_own_text(self->settings, "carrel.metrics.listen");
    int listener = *address ? listen_on(address, "carrel.metrics.listen") : -1;
    self->monitor = listener < 0 ? NULL : monitor_new(self->stages, listener);
    return self->monitor || !*address;
}

// Each client and each download takes a descriptor, and the usual soft limit is 1,024.
static void raise_descriptor_limit(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

int broker_run(const carrel_settings_t *settings, int listener, bool is_successor) {
    raise_descriptor_limit();
    // Otherwise the memory of each large answer goes back to the kernel, and is faulted in again for the
    // next.
    mallopt(M_MMAP_THRESHOLD, KEPT_BYTES / 2);
    mallopt(M_TRIM_THRESHOLD, KEPT_BYTES);
    signal(SIGXFSZ, SIG_IGN); // an upload past a limit on file sizes then gets 507
    int signals = signals_open();
    broker_t self = {.settings = settings, .gate = gate_new(settings, is_successor)};
    self.stages = self.gate ? stages_new(settings, gate_socket(self.gate), listener) : NULL;
    bool has_started = self.stages && open_monitor(&self);
    if (has_started) {
        uploads_tidy(settings);
        serve(&self, signals);
    }
    edge_destroy(self.monitor);
    stages_destroy(self.stages);
    gate_destroy(self.gate);
    close(signals);
    return has_started ? EXIT_SUCCESS : EXIT_FAILURE;
}
