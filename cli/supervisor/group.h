// The supervisor's children of one kind: the broker, the workers of a type, or the listener.
#ifndef CLI_SUPERVISOR_GROUP_H
#define CLI_SUPERVISOR_GROUP_H

#include "cli/supervisor/plan.h"
#include "proto/message.h"

#include <sys/queue.h>
#include <sys/types.h>

typedef enum { GROUP_BROKER, GROUP_WORKERS, GROUP_LISTENER } group_kind_t;
typedef enum { CHILD_STARTING = 1, CHILD_READY = 2, CHILD_LEAVING = 4, CHILD_ANY = 7 } child_state_t;

typedef struct child {
    LIST_ENTRY(child) entry;
    pid_t pid;
    child_state_t state;
    uint64_t version;
    int place; // see placement.c
    int64_t started_ms;
    int64_t kill_at_ms, stopped_ms, silent_ms; // 0 unless it is leaving, stopped by a signal, or silent
} child_t;

typedef struct {
    group_kind_t kind;
    const char *type, *title;
    sizing_t sizing;
    LIST_HEAD(, child) children; // the newest first
    bool has_served;
    int failures; // in a row, of children that ended before they were ready
    int64_t start_at_ms;
} group_t;

// `states` is a set of child_state_t.
int64_t group_count(const group_t *self, unsigned states);
bool group_is_outdated(const group_t *self, const supervisor_plan_t *plan);

// Starts or retires children until the group has its size.
void group_fill(group_t *self, const supervisor_plan_t *plan);
// Starts the successor of one outdated child, which retires once that is ready.
void group_renew(group_t *self, const supervisor_plan_t *plan);
// Asks all children to finish what they have and exit. Those that do not are killed at length.
void group_retire(group_t *self, const supervisor_plan_t *plan);

// Learns from the broker which children are ready and which have fallen silent.
void group_observe(group_t *self, const status_t *status);
// Forgets the children that have ended, and kills those that are frozen. False if one of this plan cannot
// start at all; it has logged why.
bool group_check(group_t *self, const supervisor_plan_t *plan);
// Kills the children that were ready, as frozen.
void group_kill(group_t *self);

#endif
