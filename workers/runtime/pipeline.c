// One PostgreSQL connection in libpq's pipeline mode.
#include "runtime/pipeline.h"

#include "common/buffer.h"
#include "common/memory.h"

#include <poll.h>
#include <pthread.h>
#include <stdlib.h>

enum { TEXT_OID = 25, UUID_ARRAY_OID = 2951, POSTGRESQL_14 = 140000 };

// Results carry no label, so each is matched with what was sent by its place in line.
typedef struct {
    statement_t *preparing; // set for the step that prepares it
    PGresult **result;
    bool is_sync;
} expected_t;

struct pipeline {
    PGconn *connection;
    server_t server;
    unsigned number;
    buffer_t line;   // of expected_t
    buffer_t packed; // the binary values of the statement that is being sent
    size_t first;
    bool is_broken, needs_flush_request;
    statement_t check_client;
};

pipeline_t *pipeline_new(PGconn *connection, server_t server, unsigned number) {
    pipeline_t *self = memory_zeroed(sizeof *self);
    *self = (pipeline_t){.connection = connection, .server = server, .number = number};
    // In blocking mode, both ends could stall in a write once their buffers are full.
    self->is_broken = PQsetnonblocking(connection, 1) != 0 || !PQenterPipelineMode(connection);
    // The statement of a worker that was killed then ends too. A server that cannot do this refuses, to no
    // harm.
    self->check_client.sql.text = "set client_connection_check_interval = '1s'";
    if (PQserverVersion(connection) >= POSTGRESQL_14) {
        pipeline_send(self, &self->check_client, 0, NULL, NULL);
        pipeline_sync(self);
    }
    return self;
}

static expected_t *next_expected(const pipeline_t *self) {
    return self->first < self->line.size / sizeof(expected_t) ? (expected_t *)self->line.bytes + self->first
                                                              : NULL;
}

static void *send_cancel(void *cancel) {
    char problem[256];
    PQcancel(cancel, problem, sizeof problem);
    PQfreeCancel(cancel);
    return NULL;
}

// PQcancel() connects to the server, and blocks for as long as that is frozen or out of reach.
static void cancel_in_background(PGconn *connection) {
    PGcancel *cancel = PQgetCancel(connection);
    pthread_t thread;
    if (cancel && pthread_create(&thread, NULL, send_cancel, cancel) == 0)
        pthread_detach(thread);
    else
        PQfreeCancel(cancel);
}

void pipeline_destroy(pipeline_t *self) {
    if (!self)
        return;
    bool is_running =
        next_expected(self) && !next_expected(self)->is_sync && PQstatus(self->connection) == CONNECTION_OK;
    if (is_running)
        cancel_in_background(self->connection);
    PQfinish(self->connection);
    buffer_free(&self->line);
    buffer_free(&self->packed);
    free(self);
}

PGconn *pipeline_connection(const pipeline_t *self) {
    return self->connection;
}

static void expect(pipeline_t *self, int is_sent, expected_t expected) {
    self->is_broken |= !is_sent;
    self->needs_flush_request = !expected.is_sync;
    buffer_add(&self->line, &expected, sizeof expected);
}

static int send_prepared(pipeline_t *self, const statement_t *statement, size_t count,
                         const char *const *values) {
    const char *sent[SQL_MOST_VALUES];
    int sizes[SQL_MOST_VALUES];
    int are_binary[SQL_MOST_VALUES];
    self->packed.size = 0;
    for (size_t i = 0; i < count; i++) {
        size_t start = self->packed.size;
        are_binary[i] =
            statement->sql.uuid_arrays >> i & 1 && values[i] && sql_pack_uuids(&self->packed, values[i]);
        sizes[i] = (int)(self->packed.size - start);
    }
    for (size_t i = 0, start = 0; i < count; start += (size_t)sizes[i++])
        sent[i] = are_binary[i] ? self->packed.bytes + start : values[i];
    return PQsendQueryPrepared(self->connection, statement->name, (int)count, sent, sizes, are_binary, 0);
}

void pipeline_send(pipeline_t *self, statement_t *statement, size_t count, const char *const *values,
                   PGresult **result) {
    if (statement->connections[self->server] != self->number || !*statement->name) {
        // The server cannot infer the type of a value that the statement does not use, and a binary one needs
        // to be sure.
        Oid types[SQL_MOST_VALUES];
        for (size_t i = 0; i < count; i++)
            types[i] = statement->sql.uuid_arrays >> i & 1 ? UUID_ARRAY_OID
                       : statement->sql.used >> i & 1      ? 0
                                                           : TEXT_OID;
        expect(self, PQsendPrepare(self->connection, statement->name, statement->sql.text, (int)count, types),
               (expected_t){.preparing = statement, .result = result});
        statement->connections[self->server] = self->number;
    }
    expect(self, send_prepared(self, statement, count, values), (expected_t){.result = result});
}

void pipeline_sync(pipeline_t *self) {
    expect(self, PQpipelineSync(self->connection), (expected_t){.is_sync = true});
}

static void take_result(const pipeline_t *self, const expected_t *expected, PGresult *result) {
    ExecStatusType status = PQresultStatus(result);
    if (expected->preparing && status != PGRES_COMMAND_OK)
        expected->preparing->connections[self->server] = 0;
    bool is_wanted = expected->preparing ? status == PGRES_FATAL_ERROR : status != PGRES_PIPELINE_ABORTED;
    if (is_wanted && expected->result && !*expected->result)
        *expected->result = result;
    else
        PQclear(result);
}

// Takes the results that have arrived. A NULL ends those of each statement; a sync has one alone.
static void take_results(pipeline_t *self) {
    for (const expected_t *expected; (expected = next_expected(self)) && !PQisBusy(self->connection);) {
        PGresult *result = PQgetResult(self->connection);
        self->first += !result || PQresultStatus(result) == PGRES_PIPELINE_SYNC;
        if (result)
            take_result(self, expected, result);
    }
}

bool pipeline_finish(pipeline_t *self, pipeline_wait_t *wait, void *context) {
    if (self->needs_flush_request && !PQsendFlushRequest(self->connection))
        self->is_broken = true;
    self->needs_flush_request = false;
    while (!self->is_broken && next_expected(self)) {
        int unsent = PQflush(self->connection);
        self->is_broken = unsent < 0 ||
                          !wait(context, PQsocket(self->connection), unsent ? POLLIN | POLLOUT : POLLIN) ||
                          !PQconsumeInput(self->connection);
        if (!self->is_broken)
            take_results(self);
    }
    if (self->is_broken || PQstatus(self->connection) != CONNECTION_OK)
        return false;
    self->line.size = self->first = 0;
    return true;
}
