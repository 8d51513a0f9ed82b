// Holds busy processes to one core each, on a host with few cores.
//
// Every message passes between a process's loop and its ZeroMQ thread, and waking a thread on another core
// costs more than a small request's own work. While a pool has one worker for each core, moving them gains
// nothing. With many cores, though, the broker may need more than one.
#include "cli/supervisor/placement.h"

#include "common/settings.h"

#include <dirent.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

// Others, such as the broker's compressor, are there to use another core.
static bool carries_messages(pid_t process, pid_t thread) {
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/task/%d/comm", process, thread);
    buffer_t name = {0};
    bool carries =
        thread == process || (buffer_read_file(&name, path, 64) && text_after(buffer_text(&name), "ZMQbg/"));
    buffer_free(&name);
    return carries;
}

// A refusal only costs speed, so none is reported.
static void confine(pid_t process, const cpu_set_t *cores) {
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/task", process);
    DIR *threads = opendir(path);
    if (!threads)
        return;
    for (const struct dirent *entry; (entry = readdir(threads));) {
        pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);
        if (thread > 0 && carries_messages(process, thread))
            sched_setaffinity(thread, sizeof *cores, cores);
    }
    closedir(threads);
}

// `place` counts the usable cores from 1, and is 0 for all of them.
static void move(child_t *child, const cpu_set_t *usable, int place) {
    if (child->place == place)
        return;
    child->place = place;
    cpu_set_t cores = *usable;
    for (int core = 0, counted = 0; place && core < CPU_SETSIZE; core++)
        if (CPU_ISSET(core, usable) && ++counted != place)
            CPU_CLR(core, &cores);
    confine(child->pid, &cores);
}

static void spread(group_t *group, const cpu_set_t *usable, bool is_held) {
    // From the oldest, so that a newcomer moves nobody; and by the supervisor's id, so that two sites differ.
    int64_t rank = getpid() + group_count(group, CHILD_READY);
    child_t *child;
    LIST_FOREACH (child, &group->children, entry)
        if (child->state == CHILD_READY)
            move(child, usable, is_held ? (int)(--rank % CPU_COUNT(usable)) + 1 : 0);
}

void placement_update(group_t *first, const group_t *end, const supervisor_plan_t *plan) {
    cpu_set_t usable;
    if (sched_getaffinity(0, sizeof usable, &usable) != 0)
        return;
    bool has_few = CPU_COUNT(&usable) <= settings_own_number(plan->settings, "carrel.pool.pinning");
    bool is_any_held = false;
    for (group_t *group = first; group < end; group++) {
        if (group->kind != GROUP_WORKERS)
            continue;
        bool is_held = has_few && group_count(group, CHILD_READY) == CPU_COUNT(&usable);
        spread(group, &usable, is_held);
        is_any_held |= is_held;
    }
    for (group_t *group = first; group < end; group++)
        if (group->kind == GROUP_BROKER)
            spread(group, &usable, is_any_held);
}
