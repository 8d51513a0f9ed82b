// Checks the site's database before a process starts to serve it.
#include "program/arrival.h"

#include "common/log.h"
#include "common/signals.h"
#include "repository/site.h"
#include "runtime/connection.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { PAUSE_MS = 250 };

static const char *problem_of(const carrel_settings_t *settings, arena_t *arena) {
    const char *problem = NULL;
    PQfinish(site_connect(settings, arena, &problem));
    return problem;
}

// A ping cannot tell a server that is full from one that has room.
static bool is_passing(const carrel_settings_t *settings, arena_t *arena, const char *problem) {
    return strstr(problem, "too many ") || strstr(problem, "connection slots") ||
           connection_is_down(settings, arena);
}

static bool pause_until_signal(int signals) {
    poll(&(struct pollfd){.fd = signals, .events = POLLIN}, 1, PAUSE_MS);
    int number = signals_next(signals);
    return number == SIGINT || number == SIGTERM;
}

bool arrival_await_site(const carrel_settings_t *settings, int *status) {
    arena_t *arena = arena_new();
    int signals = signals_open();
    bool has_warned = false;
    bool was_up = false;
    const char *problem;
    *status = EXIT_SUCCESS;
    while ((problem = problem_of(settings, arena))) {
        bool is_up = !is_passing(settings, arena, problem);
        // The server may have come up between the attempt and the ping, so one such failure proves nothing.
        if (is_up && was_up) {
            log_error("%s", problem);
            *status = EXIT_FAILURE;
            break;
        }
        if (!is_up && !has_warned)
            log_warning("still waiting: %s", problem);
        has_warned |= !is_up;
        was_up = is_up;
        if (!is_up && pause_until_signal(signals))
            break;
        arena_reset(arena);
    }
    close(signals);
    arena_destroy(arena);
    return !problem;
}
