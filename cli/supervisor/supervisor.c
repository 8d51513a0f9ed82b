// The supervisor's loop: each turn looks at the children and the broker's queues, and mends one difference
// from the plan.
#include "cli/supervisor/supervisor.h"

#include "cli/supervisor/group.h"
#include "cli/supervisor/placement.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/signals.h"
#include "program/program.h"
#include "proto/socket.h"
#include "proto/status.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { TURN_MS = 100, STARTING_TURN_MS = 10, STATUS_PATIENCE_MS = 500 };

typedef struct {
    const arguments_t *arguments;
    const char *folder, *socket_path, *endpoint;
    int signals;
    supervisor_options_t options;
    supervisor_plan_t *plan;
    supervisor_plan_t *former; // to go back to, while the processes are being replaced
    group_t *broker, *end;     // an array: the broker, a pool for each of builtin_types, the listener
    group_t *core;
    status_client_t *client;
    arena_t *scratch;
    int64_t unanswered_ms;
    bool has_started, has_failed, is_stopping, wants_reload;
} supervisor_t;

static void make_groups(supervisor_t *self) {
    arena_t *arena = self->arguments->arena;
    ARRAY_OF(group_t) groups = {0};
    *ARRAY_PUSH(arena, groups) = (group_t){GROUP_BROKER, .title = "broker", .sizing.size = 1};
    for (const carrel_worker_type_t *const *type = builtin_types; *type; type++)
        *ARRAY_PUSH(arena, groups) =
            (group_t){GROUP_WORKERS, (*type)->name, arena_format(arena, "%s worker", (*type)->name)};
    *ARRAY_PUSH(arena, groups) = (group_t){GROUP_LISTENER, .title = "listener", .sizing.size = 1};
    self->broker = groups.at;
    self->end = groups.at + groups.count;
    for (group_t *group = self->broker; group < self->end; group++)
        self->core = text_equal(group->type, "core") ? group : self->core;
}

static const size_limits_t *limits_of(const supervisor_t *self, const group_t *pool) {
    return &self->plan->limits[pool - self->broker - 1];
}

static int64_t count_children(const supervisor_t *self, unsigned states) {
    int64_t count = 0;
    for (group_t *group = self->broker; group < self->end; group++)
        count += group_count(group, states);
    return count;
}

static void adopt(supervisor_t *self, supervisor_plan_t *plan) {
    self->plan = plan;
    log_configure("serve", plan->settings);
    for (group_t *group = self->broker; group < self->end; group++) {
        group->failures = 0;
        group->start_at_ms = 0;
        if (group->kind == GROUP_WORKERS)
            sizing_limit(&group->sizing, limits_of(self, group));
    }
}

static supervisor_plan_t *read_plan(const supervisor_t *self) {
    return supervisor_plan_read(&(plan_source_t){
        self->arguments, self->endpoint, {self->plan, self->former}, count_children(self, CHILD_ANY)});
}

static void reload(supervisor_t *self) {
    self->wants_reload = false;
    supervisor_plan_t *plan = read_plan(self);
    if (!plan) {
        log_error("the new configuration is refused; the old one stays in use");
        return;
    }
    if (self->former)
        supervisor_plan_destroy(self->plan);
    else
        self->former = self->plan;
    adopt(self, plan);
    log_info("reread the configuration; replacing the processes one by one");
}

static void note_failure(supervisor_t *self, const group_t *group) {
    if (!self->has_started) {
        self->has_failed = self->is_stopping = true;
    } else if (self->former) {
        log_error(
            "the new configuration is refused, since the %s cannot start with it; the old one stays in use",
            group->title);
        supervisor_plan_destroy(self->plan);
        adopt(self, self->former);
        self->former = NULL;
    }
}

static void forget_client(supervisor_t *self) {
    status_client_destroy(self->client);
    self->client = NULL;
}

// False unless the newest broker has answered.
static bool ask_broker(supervisor_t *self, status_t *status) {
    const child_t *newest = LIST_FIRST(&self->broker->children);
    if (!newest || newest->state == CHILD_LEAVING || access(self->socket_path, F_OK) != 0) {
        forget_client(self);
        return false;
    }
    if (!self->client)
        self->client = status_client_new(self->plan->settings, self->endpoint);
    arena_reset(self->scratch);
    if (!self->client || !status_client_ask(self->client, self->scratch, STATUS_PATIENCE_MS, status)) {
        self->unanswered_ms = newest->state == CHILD_READY ? self->unanswered_ms + STATUS_PATIENCE_MS : 0;
        return false;
    }
    self->unanswered_ms = 0;
    if (status->uptime_ms > clock_ms() - newest->started_ms + STARTING_TURN_MS)
        forget_client(self); // that was its predecessor
    return self->client != NULL;
}

static void resize(supervisor_t *self, group_t *pool, const status_t *status) {
    load_sample_t sample = {.now_ms = clock_ms(), .room = self->plan->connections};
    for (group_t *group = self->broker; group < self->end; group++)
        sample.room -= group->kind == GROUP_WORKERS ? group->sizing.size : 0;
    for (size_t i = 0; i < status->pools.count; i++) {
        if (text_equal(status->pools.at[i].type, pool->type)) {
            sample.busy = status->pools.at[i].busy;
            sample.queued = status->pools.at[i].queued;
            sample.answered =
                status->pools.at[i].requests - status->pools.at[i].cache_hits - status->pools.at[i].errors;
        }
    }
    // A queue that waits for a worker that is on its way says nothing yet.
    if (group_count(pool, CHILD_READY) >= pool->sizing.size)
        sizing_observe(&pool->sizing, limits_of(self, pool), sample);
}

static void survey(supervisor_t *self) {
    status_t status;
    if (ask_broker(self, &status)) {
        for (group_t *group = self->broker; group < self->end; group++) {
            group_observe(group, &status);
            if (group->kind == GROUP_WORKERS)
                resize(self, group, &status);
        }
    } else if (self->unanswered_ms > 2 * settings_own_number(self->plan->settings, "carrel.worker.timeout")) {
        group_kill(self->broker);
        self->unanswered_ms = 0;
    }
}

// The broker starts first and the core pool next: so the first answer comes soon, and a fault that all
// processes would meet is reported once.
static void fill(supervisor_t *self) {
    for (group_t *group = self->broker; group < self->end; group++)
        if (group == self->broker || (group == self->core ? self->broker : self->core)->has_served)
            group_fill(group, self->plan);
}

// The workers go first, so that a new broker caches no answer of the old ones.
static group_t *next_outdated(const supervisor_t *self) {
    static const group_kind_t order[] = {GROUP_WORKERS, GROUP_BROKER, GROUP_LISTENER};
    for (size_t i = 0; i < COUNT_OF(order); i++)
        for (group_t *group = self->broker; group < self->end; group++)
            if (group->kind == order[i] && group_is_outdated(group, self->plan))
                return group;
    return NULL;
}

// Its answers may show what the new configuration hides.
static void empty_cache(const supervisor_t *self) {
    sockets_t *sockets = sockets_new(self->plan->settings);
    void *socket = socket_connect(sockets, self->endpoint);
    if (socket)
        socket_send(socket, NULL, &(message_t){.kind = MESSAGE_CHANGES, .changes.changed = true});
    socket_close(socket, STATUS_PATIENCE_MS);
    sockets_destroy(sockets);
}

static void renew(supervisor_t *self) {
    // A broker may take long to finish its downloads, and nothing needs to wait for that.
    if (count_children(self, CHILD_STARTING | CHILD_LEAVING) > group_count(self->broker, CHILD_LEAVING))
        return;
    group_t *group = next_outdated(self);
    if (group) {
        group_renew(group, self->plan);
    } else if (self->former) {
        supervisor_plan_destroy(self->former);
        self->former = NULL;
        empty_cache(self);
        log_info("all processes run with the new configuration");
    }
}

static void wait_and_check(supervisor_t *self) {
    poll(&(struct pollfd){.fd = self->signals, .events = POLLIN}, 1,
         count_children(self, CHILD_STARTING) ? STARTING_TURN_MS : TURN_MS);
    for (int number; (number = signals_next(self->signals));) {
        self->is_stopping |= number == SIGINT || number == SIGTERM;
        self->wants_reload |= number == SIGHUP;
    }
    // SIGHUP cannot tell a closed terminal from a wish to reload, but a closed one is a terminal no more.
    self->is_stopping |= self->options.terminal >= 0 && !isatty(self->options.terminal);
    for (group_t *group = self->broker; group < self->end; group++)
        if (!group_check(group, self->plan))
            note_failure(self, group);
}

static bool have_pools_served(const supervisor_t *self) {
    for (group_t *group = self->broker; group < self->end; group++)
        if (group->kind == GROUP_WORKERS && !group->has_served)
            return false;
    return true;
}

static void serve(supervisor_t *self) {
    for (fill(self); wait_and_check(self), !self->is_stopping;) {
        if (self->wants_reload && self->has_started)
            reload(self);
        survey(self);
        fill(self);
        renew(self);
        placement_update(self->broker, self->end, self->plan);
        if (self->has_started || !have_pools_served(self))
            continue;
        self->has_started = true;
        const carrel_settings_t *settings = self->plan->settings;
        log_info("serving %s/api on %s; workers connect to %s", settings_server_url(settings),
                 settings_own_text(settings, "carrel.listen"), self->endpoint);
        if (self->options.started)
            self->options.started(settings);
    }
}

// The broker goes first, since it needs the workers to finish its open requests.
static void drain(supervisor_t *self) {
    forget_client(self);
    supervisor_plan_destroy(self->former);
    self->former = NULL;
    close(self->plan->listener);
    self->plan->listener = -1;
    group_retire(self->broker, self->plan);
    for (; group_count(self->broker, CHILD_ANY); wait_and_check(self))
        for (group_t *group = self->broker; group < self->end; group++)
            if (group->kind == GROUP_WORKERS && group->has_served)
                group_fill(group, self->plan);
    for (group_t *group = self->broker; group < self->end; group++)
        group_retire(group, self->plan);
    while (count_children(self, CHILD_ANY))
        wait_and_check(self);
    if (!self->has_failed)
        log_info("stopped");
}

// The workers' socket is in a folder that only this user can enter.
static bool make_endpoint(supervisor_t *self) {
    arena_t *arena = self->arguments->arena;
    const char *temporary = getenv("TMPDIR");
    bool is_usable = temporary && *temporary == '/' && strlen(temporary) < 60 && !strpbrk(temporary, ",$\\");
    char *folder = arena_format(arena, "%s/carrel-XXXXXX", is_usable ? temporary : "/tmp");
    if (!(self->folder = mkdtemp(folder))) {
        log_error("cannot make the folder %s (%s); set TMPDIR to one that is writable", folder,
                  strerror(errno));
        return false;
    }
    self->socket_path = arena_format(arena, "%s/broker", self->folder);
    self->endpoint = arena_format(arena, "ipc://%s", self->socket_path);
    return true;
}

static void remove_endpoint(const supervisor_t *self) {
    unlink(self->socket_path);
    unlink(arena_format(self->arguments->arena, "%s.lock", self->socket_path));
    rmdir(self->folder);
}

int supervisor_run(const arguments_t *arguments, supervisor_options_t options) {
    supervisor_t self = {.arguments = arguments, .options = options};
    if (!make_endpoint(&self))
        return EXIT_FAILURE;
    self.signals = signals_open();
    self.scratch = arena_new();
    make_groups(&self);
    supervisor_plan_t *plan = read_plan(&self);
    self.has_failed = !plan;
    if (plan) {
        adopt(&self, plan);
        serve(&self);
        drain(&self);
    }
    supervisor_plan_destroy(self.plan);
    arena_destroy(self.scratch);
    close(self.signals);
    remove_endpoint(&self);
    return self.has_failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
