// One PostgreSQL connection in libpq's pipeline mode: statements go out together, and results come back in
// order.
#ifndef RUNTIME_PIPELINE_H
#define RUNTIME_PIPELINE_H

#include "runtime/sql.h"

#include <libpq-fe.h>

typedef struct pipeline pipeline_t;

// A worker has at most one connection to each.
typedef enum { SERVER_PRIMARY, SERVER_REPLICA, SERVER_COUNT } server_t;

// A statement that is prepared on the connection when it is first sent.
typedef struct {
    sql_t sql;
    char name[24];                      // "" for one that is parsed each time
    unsigned connections[SERVER_COUNT]; // the numbers of those that it is prepared on
} statement_t;

// Waits until the socket has one of the poll() events, or for a short while. False gives up.
typedef bool pipeline_wait_t(void *context, int socket, short events);

// Takes over the connection. `number` differs for each one to that server.
pipeline_t *pipeline_new(PGconn *connection, server_t server, unsigned number);
// Cancels what the server is still running, without waiting for it.
void pipeline_destroy(pipeline_t *self);

// Queues a statement. Its result, or its error, is put into `*result`, which may be NULL to drop it.
// A statement after a failed one gets no result, up to the next pipeline_sync().
void pipeline_send(pipeline_t *self, statement_t *statement, size_t count, const char *const *values,
                   PGresult **result);
// Ends the implicit transaction, in which all statements since the last sync have run. Does not wait.
void pipeline_sync(pipeline_t *self);
// Waits for all that is queued. False if the connection is lost or `wait` gave up; then destroy the pipeline.
bool pipeline_finish(pipeline_t *self, pipeline_wait_t *wait, void *context);

PGconn *pipeline_connection(const pipeline_t *self);

#endif
