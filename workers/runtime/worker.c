// The loop of a worker process.
#include "runtime/worker.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/signals.h"
#include "runtime/cut_off.h"
#include "runtime/database.h"
#include "runtime/request.h"

#include <malloc.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { TICK_MS = 1000 };

static void run_chore(runtime_t *runtime, void (*chore)(carrel_request_t *), bool writes) {
    if (!chore)
        return;
    const carrel_request_t *request =
        runtime_run(runtime, &(carrel_route_t){.handle = chore, .writes = writes}, NULL);
    if (request->error)
        log_warning("%s", request->error);
    runtime_release(runtime);
}

static void serve(runtime_t *runtime, const request_message_t *request) {
    const reply_t *reply = runtime_answer(runtime, request);
    if (reply->changed)
        brokers_announce_change(runtime->brokers);
    // A read that is left unanswered goes to another worker when this one steps aside.
    if (!database_is_cut_off(runtime->database) || !http_is_read(request->method))
        brokers_reply(runtime->brokers, reply);
    runtime_release(runtime);
}

int worker_run(runtime_t *runtime, const carrel_worker_type_t *type, const ready_t *ready,
               const char *const *endpoints) {
    int signals = signals_open();
    runtime->own_type = type->name;
    run_chore(runtime, type->start, false);
    brokers_t *brokers = runtime->brokers = brokers_new(runtime->settings, endpoints, ready);
    for (int64_t tick_due_ms = 0; brokers && !brokers_have_left(brokers);) {
        if (clock_ms() >= tick_due_ms) {
            run_chore(runtime, type->tick, true);
            malloc_trim(0); // so that one large answer does not leave the process large
            tick_due_ms = clock_ms() + TICK_MS;
        }
        const request_message_t *request = brokers_take(brokers);
        if (request)
            serve(runtime, request);
        if (database_is_cut_off(runtime->database)) {
            brokers = cut_off_step_aside(runtime, endpoints, ready, signals);
        } else if (!request && brokers_wait(brokers, signals, POLLIN, HEARTBEAT_MS)) {
            int number = signals_next(signals);
            if (number == SIGINT || number == SIGTERM)
                brokers_leave(brokers);
        }
    }
    run_chore(runtime, type->tick, true);
    int status = brokers || database_is_cut_off(runtime->database) ? EXIT_SUCCESS : EXIT_FAILURE;
    brokers_destroy(brokers);
    runtime->brokers = NULL;
    close(signals);
    return status;
}
