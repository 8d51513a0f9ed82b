// Starts, watches and retires the supervisor's children of one kind.
#include "cli/supervisor/group.h"

#include "cli/supervisor/process.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"

#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    FIRST_PAUSE_MS = 25,
    LONGEST_PAUSE_MS = 5000,
    STOP_PATIENCE_MS = 3000,
    LISTENER_READY_MS = 300,    // it joins no broker, so it counts as ready once it has lived this long
    SILENCE_PATIENCE_MS = 1000, // when the whole host was paused, its workers are back within this
    MOST_CRASHES = 5,
};

static uint64_t version_in(const group_t *self, const supervisor_plan_t *plan) {
    return self->kind == GROUP_BROKER ? plan->broker_version : plan->version;
}

int64_t group_count(const group_t *self, unsigned states) {
    int64_t count = 0;
    const child_t *child;
    LIST_FOREACH (child, &self->children, entry)
        count += (child->state & states) != 0;
    return count;
}

static child_t *find_outdated(const group_t *self, const supervisor_plan_t *plan, unsigned states) {
    child_t *child;
    LIST_FOREACH (child, &self->children, entry)
        if (child->state & states && child->version != version_in(self, plan))
            break;
    return child;
}

bool group_is_outdated(const group_t *self, const supervisor_plan_t *plan) {
    return find_outdated(self, plan, CHILD_STARTING | CHILD_READY) != NULL;
}

static void pause_starts(group_t *self) {
    self->failures++;
    self->start_at_ms = clock_ms() + MIN(FIRST_PAUSE_MS << MIN(self->failures, 8), LONGEST_PAUSE_MS);
}

static bool start(group_t *self, const supervisor_plan_t *plan) {
    if (clock_ms() < self->start_at_ms)
        return false;
    const char *plain[] = {self->title, "--dspace", plan->dir, NULL};
    const char *typed[] = {"worker", self->type, "--dspace", plan->dir, NULL};
    pid_t pid = process_start(self->type ? typed : plain, plan->snapshot,
                              self->kind == GROUP_BROKER ? plan->listener : -1);
    if (pid < 0) {
        pause_starts(self);
        return false;
    }
    child_t *child = memory_zeroed(sizeof *child);
    *child = (child_t){
        .pid = pid, .state = CHILD_STARTING, .version = version_in(self, plan), .started_ms = clock_ms()};
    LIST_INSERT_HEAD(&self->children, child, entry);
    return true;
}

static void retire(child_t *child, const supervisor_plan_t *plan) {
    child->state = CHILD_LEAVING;
    child->kill_at_ms =
        clock_ms() + settings_own_number(plan->settings, "carrel.request.timeout") + STOP_PATIENCE_MS;
    kill(child->pid, SIGCONT); // first: during the exit, it would hang a sanitizer's leak check
    kill(child->pid, SIGTERM);
}

// An outdated one, or else the newest, which has the fewest statements prepared.
static child_t *find_spare(const group_t *self, const supervisor_plan_t *plan) {
    child_t *child = find_outdated(self, plan, CHILD_READY);
    for (child_t *each = LIST_FIRST(&self->children); each && !child; each = LIST_NEXT(each, entry))
        child = each->state == CHILD_READY ? each : NULL;
    return child;
}

void group_fill(group_t *self, const supervisor_plan_t *plan) {
    for (child_t *child; (child = find_outdated(self, plan, CHILD_STARTING));)
        retire(child, plan); // it may be waiting for a database that the site has left
    // Until one has shown that it can start, more would only repeat its complaint.
    int64_t wanted = self->has_served ? self->sizing.size : 1;
    while (group_count(self, CHILD_STARTING | CHILD_READY) < wanted && start(self, plan))
        continue;
    while (group_count(self, CHILD_READY) > self->sizing.size)
        retire(find_spare(self, plan), plan);
}

void group_renew(group_t *self, const supervisor_plan_t *plan) {
    child_t *outdated = find_outdated(self, plan, CHILD_READY);
    // A new broker waits for the endpoint that the old one frees as it leaves.
    if (outdated && start(self, plan) && self->kind == GROUP_BROKER)
        retire(outdated, plan);
}

void group_retire(group_t *self, const supervisor_plan_t *plan) {
    child_t *child;
    LIST_FOREACH (child, &self->children, entry)
        if (child->state != CHILD_LEAVING)
            retire(child, plan);
}

static void note_ready(group_t *self, child_t *child) {
    if (child->state != CHILD_STARTING)
        return;
    child->state = CHILD_READY;
    self->has_served = true;
    self->failures = 0;
}

static bool is_named(const texts_t *names, const child_t *child) {
    char name[HOST_NAME_MAX + 16] = "";
    gethostname(name, HOST_NAME_MAX);
    snprintf(name + strlen(name), 16, ":%d", child->pid);
    for (size_t i = 0; i < names->count; i++)
        if (text_equal(names->at[i], name))
            return true;
    return false;
}

void group_observe(group_t *self, const status_t *status) {
    child_t *child;
    LIST_FOREACH (child, &self->children, entry) {
        if (child->state == CHILD_STARTING && (self->kind == GROUP_BROKER || is_named(&status->names, child)))
            note_ready(self, child);
        if (!status->silent.count || !is_named(&status->silent, child))
            child->silent_ms = 0;
        else if (!child->silent_ms)
            child->silent_ms = clock_ms();
    }
}

static void kill_frozen(const group_t *self, child_t *child) {
    log_warning("the %s %d %s; killing it", self->title, child->pid,
                child->state == CHILD_LEAVING ? "does not stop" : "is frozen");
    kill(child->pid, SIGKILL);
    *child = (child_t){child->entry, child->pid, CHILD_LEAVING};
}

void group_kill(group_t *self) {
    child_t *child;
    LIST_FOREACH (child, &self->children, entry)
        if (child->state == CHILD_READY)
            kill_frozen(self, child);
}

static bool is_frozen(const child_t *child, const supervisor_plan_t *plan) {
    int64_t now = clock_ms();
    return (child->kill_at_ms && now >= child->kill_at_ms) ||
           (child->silent_ms && now - child->silent_ms >= SILENCE_PATIENCE_MS) ||
           (child->stopped_ms &&
            now - child->stopped_ms >= settings_own_number(plan->settings, "carrel.worker.timeout"));
}

// False if it could not start. A SIGKILL comes from outside, and says nothing of that.
static bool note_end(group_t *self, const child_t *child, int status) {
    bool was_killed = WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL;
    bool has_failed = child->state == CHILD_STARTING && status != 0 && !was_killed;
    if (has_failed)
        pause_starts(self);
    if (has_failed && WIFEXITED(status))
        return false;
    if (child->state != CHILD_LEAVING || (status != 0 && !was_killed))
        log_warning("the %s %d %s %d", self->title, child->pid,
                    WIFEXITED(status) ? "exited with status" : "was ended by signal",
                    WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status));
    return !has_failed || self->failures < MOST_CRASHES;
}

bool group_check(group_t *self, const supervisor_plan_t *plan) {
    bool can_start = true;
    for (child_t *child = LIST_FIRST(&self->children), *next; child; child = next) {
        next = LIST_NEXT(child, entry);
        int status = 0;
        if (waitpid(child->pid, &status, WNOHANG | WUNTRACED | WCONTINUED) == 0) {
            if (is_frozen(child, plan))
                kill_frozen(self, child);
            else if (self->kind == GROUP_LISTENER && clock_ms() - child->started_ms >= LISTENER_READY_MS)
                note_ready(self, child);
        } else if (WIFSTOPPED(status) || WIFCONTINUED(status)) {
            child->stopped_ms = WIFSTOPPED(status) ? clock_ms() : 0;
        } else {
            can_start &= note_end(self, child, status) || child->version != version_in(self, plan);
            LIST_REMOVE(child, entry);
            free(child);
        }
    }
    return can_start;
}
