// Takes a worker out of its pool while its host cannot reach the database. If it stayed, it would fail
// quickly, be idle most often, and so be given most requests.
#include "runtime/cut_off.h"

#include "common/log.h"
#include "common/signals.h"
#include "runtime/database.h"

#include <poll.h>
#include <signal.h>

enum { PAUSE_MS = 250 };

brokers_t *cut_off_step_aside(runtime_t *runtime, const char *const *endpoints, const ready_t *ready,
                              int signals) {
    log_warning("leaving the pool until the database can be reached");
    brokers_destroy(runtime->brokers);
    runtime->brokers = NULL;
    for (bool is_back = false; !is_back;) {
        poll(&(struct pollfd){.fd = signals, .events = POLLIN}, 1, PAUSE_MS);
        int number = signals_next(signals);
        if (number == SIGINT || number == SIGTERM)
            return NULL;
        is_back = database_connect(runtime->database, runtime->request_arena);
        arena_reset(runtime->request_arena);
    }
    return runtime->brokers = brokers_new(runtime->settings, endpoints, ready);
}
