// Runs a broker and all pools as child processes, and restarts what dies.
#include "cli/supervisor.h"

#include "broker/listen.h"
#include "cli/command.h"
#include "cli/process.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/signals.h"
#include "program/program.h"
#include "repository/credentials.h"
#include "repository/site.h"

#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TICK_MS = 50, HEALTHY_AFTER_MS = 300, LONGEST_PAUSE_MS = 5000, STOP_PATIENCE_MS = 3000 };

typedef struct {
    const char *command, *type; // the type is NULL unless it is a worker
    pid_t pid;                  // 0 while it does not run
    int64_t started_ms, start_at_ms, pause_ms;
} child_t;

typedef struct {
    arena_t *arena;
    const carrel_settings_t *settings;
    const char *dir, *folder, *endpoint;
    texts_t overrides;
    int listener, signals;
    ARRAY_OF(child_t) children; // the broker is first
    bool is_stopping;
} supervisor_t;

// A worker mostly waits for PostgreSQL, so the busiest pool has more than one for each core.
static int64_t pool_size(const supervisor_t *self, const char *type) {
    int64_t size =
        settings_own_number(self->settings, arena_format(self->arena, "carrel.pool.%s.size", type));
    cpu_set_t usable;
    int64_t cores = sched_getaffinity(0, sizeof usable, &usable) == 0 ? CPU_COUNT(&usable) : 2;
    cores = cores < 2 ? 2 : cores > 8 ? 8 : cores;
    return size ? size : text_equal(type, "core") ? 2 * cores : cores;
}

static void plan_children(supervisor_t *self) {
    *ARRAY_PUSH(self->arena, self->children) = (child_t){"broker"};
    for (const carrel_worker_type_t *const *type = builtin_types; *type; type++)
        for (int64_t i = pool_size(self, (*type)->name); i > 0; i--)
            *ARRAY_PUSH(self->arena, self->children) = (child_t){"worker", (*type)->name};
    if (command_find("listener"))
        *ARRAY_PUSH(self->arena, self->children) = (child_t){"listener"};
}

static void start_due(supervisor_t *self) {
    for (size_t i = 0; i < self->children.count; i++) {
        child_t *child = &self->children.at[i];
        if (child->pid || clock_ms() < child->start_at_ms)
            continue;
        const char *plain[] = {child->command, "--dspace", self->dir, NULL};
        const char *typed[] = {child->command, child->type, "--dspace", self->dir, NULL};
        pid_t pid =
            process_start(child->type ? typed : plain, &self->overrides, i == 0 ? self->listener : -1);
        child->pid = pid > 0 ? pid : 0;
        child->started_ms = clock_ms();
        child->start_at_ms = child->started_ms + (pid > 0 ? 0 : LONGEST_PAUSE_MS);
    }
}

// One that fails as it starts is started ever more slowly; any other at once.
static void note_death(supervisor_t *self, child_t *child, int status) {
    int64_t now = clock_ms();
    bool failed_to_start = WIFEXITED(status) && now - child->started_ms < HEALTHY_AFTER_MS;
    child->pause_ms = failed_to_start ? child->pause_ms * 2 + TICK_MS : 0;
    child->pause_ms = child->pause_ms > LONGEST_PAUSE_MS ? LONGEST_PAUSE_MS : child->pause_ms;
    child->start_at_ms = now + child->pause_ms;
    if (!self->is_stopping || status != 0)
        log_warning("the %s%s%s %d %s %d%s", child->type ? child->type : "", child->type ? " " : "",
                    child->command, child->pid,
                    WIFEXITED(status) ? "exited with status" : "was ended by signal",
                    WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status),
                    self->is_stopping ? "" : "; starting another");
    child->pid = 0;
}

static void tick(supervisor_t *self) {
    poll(&(struct pollfd){.fd = self->signals, .events = POLLIN}, 1, TICK_MS);
    for (int number; (number = signals_next(self->signals));)
        self->is_stopping |= number == SIGINT || number == SIGTERM;
    for (size_t i = 0; i < self->children.count; i++) {
        int status = 0;
        if (self->children.at[i].pid && waitpid(self->children.at[i].pid, &status, WNOHANG) > 0)
            note_death(self, &self->children.at[i], status);
    }
}

static size_t signal_children(const supervisor_t *self, size_t count, int number) {
    size_t running = 0;
    for (size_t i = 0; i < count; i++)
        running += self->children.at[i].pid && kill(self->children.at[i].pid, number) == 0;
    return running;
}

static void stop_children(supervisor_t *self, size_t count, int64_t patience_ms) {
    signal_children(self, count, SIGTERM);
    for (int64_t until = clock_ms() + patience_ms;
         signal_children(self, count, clock_ms() < until ? 0 : SIGKILL);)
        tick(self);
}

static void supervise(supervisor_t *self, supervisor_started_t *started, void *context) {
    plan_children(self);
    start_due(self);
    log_info("serving %s/api on %s with %zu processes; workers connect to %s",
             settings_server_url(self->settings), settings_own_text(self->settings, "carrel.listen"),
             self->children.count, self->endpoint);
    if (started)
        started(context, self->settings);
    for (tick(self); !self->is_stopping; tick(self))
        start_due(self);
    close(self->listener);
    // The broker goes first, since it needs the workers to finish its open requests.
    stop_children(self, 1, settings_own_number(self->settings, "carrel.request.timeout") + STOP_PATIENCE_MS);
    stop_children(self, self->children.count, STOP_PATIENCE_MS);
    log_info("stopped");
}

static bool is_site_usable(const supervisor_t *self) {
    const char *problem = NULL;
    PQfinish(site_connect(self->settings, self->arena, &problem));
    if (problem)
        log_error("%s", problem);
    return !problem && credentials_prepare(self->settings);
}

// The workers' socket is in a folder that only this user can enter.
static bool make_endpoint(supervisor_t *self, const arguments_t *arguments) {
    const char *temporary = getenv("TMPDIR");
    char *folder =
        arena_format(self->arena, "%s/carrel-XXXXXX",
                     temporary && *temporary == '/' && strlen(temporary) < 60 ? temporary : "/tmp");
    if (!(self->folder = mkdtemp(folder))) {
        log_error("cannot make the folder %s (%s); set TMPDIR to one that is writable", folder,
                  strerror(errno));
        return false;
    }
    self->endpoint = arena_format(self->arena, "ipc://%s/broker", self->folder);
    for (size_t i = 0; i < arguments->overrides.count; i++)
        if (!text_after(arguments->overrides.at[i], "carrel.broker.bind=") &&
            !text_after(arguments->overrides.at[i], "carrel.worker.connect="))
            *ARRAY_PUSH(self->arena, self->overrides) = arguments->overrides.at[i];
    *ARRAY_PUSH(self->arena, self->overrides) =
        arena_format(self->arena, "carrel.worker.connect=%s", self->endpoint);
    *ARRAY_PUSH(self->arena, self->overrides) =
        arena_format(self->arena, "carrel.broker.bind=%s", self->endpoint);
    for (const char *const *more = carrel_settings_list(self->settings, "carrel.broker.bind"); *more; more++)
        *ARRAY_PUSH(self->arena, self->overrides) = arena_format(self->arena, "carrel.broker.bind=%s", *more);
    return true;
}

int supervisor_run(const arguments_t *arguments, supervisor_started_t *started, void *context) {
    supervisor_t self = {.arena = arguments->arena,
                         .settings = arguments_settings(arguments, true),
                         .dir = arguments_get(arguments, "dspace")};
    if (!self.settings)
        return EXIT_FAILURE;
    settings_warn_unknown(self.settings);
    if (!is_site_usable(&self))
        return EXIT_FAILURE;
    // The port is held here, so clients wait instead of being refused while a broker is restarted.
    self.listener = listen_on(settings_own_text(self.settings, "carrel.listen"), "--listen");
    if (self.listener < 0 || !make_endpoint(&self, arguments))
        return EXIT_FAILURE;
    self.signals = signals_open();
    log_configure("serve", self.settings);
    supervise(&self, started, context);
    close(self.signals);
    unlink(self.endpoint + strlen("ipc://"));
    rmdir(self.folder);
    return EXIT_SUCCESS;
}
