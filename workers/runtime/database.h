// A worker's use of its database: one transaction for each request, with its statements, errors and memo.
#ifndef RUNTIME_DATABASE_H
#define RUNTIME_DATABASE_H

#include "runtime/memo.h"
#include "runtime/pipeline.h"

#include <carrel/query.h>

typedef struct database database_t;

struct carrel_rows {
    database_t *database;
    PGresult *result; // NULL while it is awaited, and if it failed
    bool is_awaited;
    const void *memo_key; // set if the result should be kept
    size_t memo_key_size;
    const char *sql;
    size_t count; // of the result, once it has been read
    int columns;
    arena_t *arena;
    const char **names; // of the columns, once one has been looked for
};

typedef struct {
    int64_t statements, waited_us;
} database_usage_t;

database_t *database_new(const carrel_settings_t *settings);
void database_destroy(database_t *self);

// A request's three steps. Nothing is sent, and no connection is made, before its first statement.
// `usual_round_trips` is the route's, and starts at 0.
void database_begin(database_t *self, carrel_request_t *request, bool writes, unsigned *usual_round_trips);
// Waits for what is outstanding; commits if it writes and has not failed.
void database_settle(database_t *self);
// Ends the transaction without waiting. Call it once the reply has gone.
void database_release(database_t *self);

// The request's failure was not its own: it used an outdated memo, lost its connection or met a deadlock.
bool database_wants_rerun(const database_t *self);
// The last attempt to connect met no server at all, not even one that refuses: other hosts may still reach
// it.
bool database_is_cut_off(const database_t *self);
// One more attempt, while there is no connection.
bool database_connect(database_t *self, arena_t *arena);
// The Unix time at which the day of the last snapshot ends.
int64_t database_day_end(const database_t *self);
database_usage_t database_usage(const database_t *self);
bool database_is_writing(const database_t *self);

// For query.c: queues a statement, waits for all that are queued, and gives the memo (NULL in a write).
void database_send(database_t *self, carrel_rows_t *rows, statement_t *statement, size_t count,
                   const char *const *values);
void database_wait(database_t *self);
memo_t *database_memo(database_t *self);

#endif
