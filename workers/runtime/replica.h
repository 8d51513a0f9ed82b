// A worker's connection to one of the site's streaming replicas, and the decision whether a read may use it.
#ifndef RUNTIME_REPLICA_H
#define RUNTIME_REPLICA_H

#include "runtime/pipeline.h"

#include <carrel/settings.h>

// A replica that is silent for longer has failed.
enum { REPLICA_PATIENCE_MS = 2000 };

typedef struct replica replica_t;

// What a read needs to wait for the servers.
typedef struct {
    arena_t *arena;
    pipeline_t *primary;
    pipeline_wait_t *wait;
    void *context;
    int64_t *statements; // is counted up
} replica_read_t;

typedef enum { READ_ON_REPLICA, READ_ON_PRIMARY, READ_LOST_PRIMARY } replica_verdict_t;

// NULL if the site has no replicas. `options` are the server settings of a session, and must outlive it.
replica_t *replica_new(const carrel_settings_t *settings, const char *options);
void replica_destroy(replica_t *self);

// READ_ON_REPLICA only if the replica has replayed all that the primary has committed by now.
replica_verdict_t replica_choose(replica_t *self, const replica_read_t *read);
// After READ_ON_REPLICA: the connection, and a place in the log that any later snapshot on it includes.
pipeline_t *replica_pipeline(const replica_t *self);
uint64_t replica_position(const replica_t *self);
// pipeline_finish() on the replica, which gives up after REPLICA_PATIENCE_MS.
bool replica_finish(replica_t *self, pipeline_wait_t *wait, void *context);
// Closes the connection; the next replica is tried after a pause. `problem` is NULL if it is not at fault.
void replica_drop(replica_t *self, const char *problem);

#endif
