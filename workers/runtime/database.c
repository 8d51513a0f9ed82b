// A worker's use of its database.
//
// A read needs neither BEGIN nor COMMIT: all statements up to a sync run in one implicit transaction, which
// the session's defaults make read-only and repeatable. The first of them names the snapshot. The memo is
// trusted until that answer comes, so checking it costs no round trip; if it was outdated, the request is run
// again.
//
// The sync that ends a read costs the server one more waking, unless it goes with the last statements. So it
// is sent in the round trip that was the last one for this route before. If more statements follow after all,
// they name their snapshot too, and it must be the same.
#include "runtime/database.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/settings.h"
#include "runtime/connection.h"
#include "runtime/failure.h"
#include "runtime/replica.h"
#include "runtime/request.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>

enum { RECONNECT_PAUSE_MS = 200, UNANSWERED_MS = 2500, QUIET_WAIT_MS = 20 };

static const char session_options[] =
    "-c default_transaction_isolation=repeatable\\ read "
    "-c default_transaction_read_only=on -c plan_cache_mode=force_generic_plan "
    "-c random_page_cost=1.1 -c max_parallel_workers_per_gather=0";

// A standby's snapshot does not list its running transactions, so there the replayed position counts too.
static const char snapshot_sql[] =
    "select concat(pg_current_snapshot(), ' ', current_date, ' ', case when pg_is_in_recovery() then "
    "              concat(pg_last_wal_replay_lsn(), date_trunc('second', now())) end), "
    "       date_part('epoch', (current_date + 1)::timestamptz)";

// On a replica, verify_memo() adds the position from before the snapshot, which makes the clock needless.
static const char replica_snapshot_sql[] =
    "select concat(pg_current_snapshot(), ' ', current_date, ' ', pg_last_wal_replay_lsn()), "
    "       date_part('epoch', (current_date + 1)::timestamptz)";

typedef struct {
    carrel_request_t *request; // NULL between requests
    bool writes, is_open, is_verified, has_used_memo, is_committing, wants_rerun, has_failed;
    bool is_on_replica, needs_new_session;
    unsigned round_trips, *usual_round_trips;
    ARRAY_OF(carrel_rows_t *) awaited;
    carrel_rows_t *snapshot;
} transaction_t;

struct database {
    const carrel_settings_t *settings;
    pipeline_t *pipeline; // to the primary
    replica_t *replica;   // NULL if the site has none
    unsigned connections;
    int64_t reconnect_at_ms, day_end;
    bool is_down, is_cut_off;
    bool has_replica_failed; // in the run before this one
    statement_t snapshot, replica_snapshot, begin, commit, rollback;
    memo_t memo;
    database_usage_t usage;
    transaction_t transaction;
};

database_t *database_new(const carrel_settings_t *settings) {
    database_t *self = memory_zeroed(sizeof *self);
    *self = (database_t){.settings = settings,
                         .snapshot = {.sql.text = snapshot_sql, .name = "snapshot"},
                         .replica_snapshot = {.sql.text = replica_snapshot_sql, .name = "snapshot"},
                         .replica = replica_new(settings, session_options),
                         .begin.sql.text = "begin isolation level read committed, read write",
                         .commit.sql.text = "commit",
                         .rollback.sql.text = "rollback"};
    memo_init(&self->memo, (size_t)settings_own_number(settings, "carrel.db.memo"));
    return self;
}

void database_destroy(database_t *self) {
    if (!self)
        return;
    pipeline_destroy(self->pipeline);
    replica_destroy(self->replica);
    memo_free(&self->memo);
    free(self);
}

void database_begin(database_t *self, carrel_request_t *request, bool writes, unsigned *usual_round_trips) {
    self->transaction =
        (transaction_t){.request = request, .writes = writes, .usual_round_trips = usual_round_trips};
}

static bool is_overdue(const carrel_request_t *request) {
    const brokers_t *brokers = request->runtime->brokers;
    return clock_ms() >= request->deadline_ms || (brokers && brokers_is_cancelled(brokers));
}

// Most answers come at once. Only a longer wait pays for also watching the brokers.
static bool wait_for_socket(void *context, int socket, short events) {
    const carrel_request_t *request = context;
    if (poll(&(struct pollfd){.fd = socket, .events = events}, 1, QUIET_WAIT_MS) <= 0 &&
        request->runtime->brokers)
        brokers_wait(request->runtime->brokers, socket, events, 0);
    return !is_overdue(request);
}

// The database's failure replaces any that the handler came to for lack of rows.
static void fail(database_t *self, failure_t failure) {
    transaction_t *transaction = &self->transaction;
    if (transaction->has_failed)
        return;
    transaction->has_failed = true;
    self->has_replica_failed =
        transaction->is_on_replica && failure.status >= 500 && !is_overdue(transaction->request);
    transaction->wants_rerun = failure.is_passing || self->has_replica_failed;
    transaction->needs_new_session = failure.needs_new_session;
    transaction->request->error = NULL;
    transaction->request->reply.unserved = false;
    carrel_fail(transaction->request, failure.status, "%s", failure.message);
}

bool database_connect(database_t *self, arena_t *arena) {
    if (clock_ms() < self->reconnect_at_ms)
        return false;
    const char *problem = NULL;
    int64_t started_ms = clock_ms();
    PGconn *connection = connection_open(self->settings, NULL, session_options, arena, &problem);
    if (!connection && !self->is_down)
        log_error("%s", problem);
    else if (connection && self->is_down)
        log_info("the database answers again");
    self->is_down = !connection;
    self->is_cut_off =
        !connection && (clock_ms() - started_ms >= UNANSWERED_MS || strstr(problem, strerror(EHOSTUNREACH)) ||
                        strstr(problem, strerror(ENETUNREACH)));
    // After a fail-over, what was known of the replica no longer holds.
    if (connection && self->replica)
        replica_drop(self->replica, NULL);
    if (connection)
        self->pipeline = pipeline_new(connection, SERVER_PRIMARY, ++self->connections);
    else
        self->reconnect_at_ms = clock_ms() + RECONNECT_PAUSE_MS;
    return connection != NULL;
}

static pipeline_t *pipeline_in_use(const database_t *self) {
    return self->transaction.is_on_replica ? replica_pipeline(self->replica) : self->pipeline;
}

static void queue(database_t *self, carrel_rows_t *rows, statement_t *statement, size_t count,
                  const char *const *values) {
    rows->database = self;
    rows->is_awaited = true;
    rows->sql = statement->sql.text;
    *ARRAY_PUSH(self->transaction.request->arena, self->transaction.awaited) = rows;
    pipeline_send(pipeline_in_use(self), statement, count, values, &rows->result);
    self->usage.statements++;
}

static carrel_rows_t *queue_own(database_t *self, statement_t *statement) {
    carrel_rows_t *rows = ARENA_NEW(self->transaction.request->arena, carrel_rows_t);
    queue(self, rows, statement, 0, NULL);
    return rows;
}

static void close_session(database_t *self, const char *replica_problem) {
    if (self->transaction.is_on_replica) {
        replica_drop(self->replica, replica_problem);
    } else {
        pipeline_destroy(self->pipeline);
        self->pipeline = NULL;
    }
}

static void lose_connection(database_t *self) {
    const transaction_t *transaction = &self->transaction;
    if (transaction->is_committing)
        fail(self,
             (failure_t){502,
                         "The database was lost during the commit, which may or may not have taken effect"});
    else if (is_overdue(transaction->request))
        fail(self, (failure_t){504, "The request was not answered in time (carrel.request.timeout)"});
    else
        fail(self, (failure_t){503, "The connection to the database was lost", .is_passing = true});
    close_session(self, self->has_replica_failed ? "it does not answer" : NULL);
}

// Start-up work and commands stay on the primary, as does the rerun of what failed on a replica. False if the
// primary is lost.
static bool choose_server(database_t *self) {
    transaction_t *transaction = &self->transaction;
    carrel_request_t *request = transaction->request;
    bool needs_primary = transaction->writes || !request->runtime->brokers || self->has_replica_failed;
    self->has_replica_failed = false;
    if (needs_primary)
        return true;
    int64_t started_us = clock_us();
    replica_verdict_t verdict =
        replica_choose(self->replica, &(replica_read_t){request->arena, self->pipeline, wait_for_socket,
                                                        request, &self->usage.statements});
    self->usage.waited_us += clock_us() - started_us;
    transaction->is_on_replica = verdict == READ_ON_REPLICA;
    if (verdict == READ_LOST_PRIMARY)
        lose_connection(self);
    return verdict != READ_LOST_PRIMARY;
}

static bool open_transaction(database_t *self) {
    transaction_t *transaction = &self->transaction;
    if (transaction->has_failed)
        return false;
    if (transaction->is_open)
        return true;
    if (!self->pipeline && !database_connect(self, transaction->request->arena)) {
        fail(self, (failure_t){503, "The database cannot be reached"});
        return false;
    }
    if (self->replica && !choose_server(self))
        return false;
    transaction->is_open = true;
    if (transaction->writes)
        queue_own(self, &self->begin);
    else
        transaction->snapshot =
            queue_own(self, transaction->is_on_replica ? &self->replica_snapshot : &self->snapshot);
    return true;
}

void database_send(database_t *self, carrel_rows_t *rows, statement_t *statement, size_t count,
                   const char *const *values) {
    if (open_transaction(self))
        queue(self, rows, statement, count, values);
}

memo_t *database_memo(database_t *self) {
    if (self->transaction.writes || !self->memo.limit)
        return NULL;
    self->transaction.has_used_memo = true;
    return &self->memo;
}

static void verify_memo(database_t *self, const PGresult *snapshot) {
    transaction_t *transaction = &self->transaction;
    const char *identity = PQgetvalue(snapshot, 0, 0);
    if (transaction->is_on_replica)
        identity = arena_format(transaction->request->arena, "%s %" PRIu64, identity,
                                replica_position(self->replica));
    bool has_read = transaction->is_verified || transaction->has_used_memo;
    transaction->is_verified = true;
    self->day_end = strtoll(PQgetvalue(snapshot, 0, 1), NULL, 10);
    if (text_equal(self->memo.snapshot, identity))
        return;
    if (self->memo.snapshot && has_read) {
        fail(self, (failure_t){503, "The database keeps changing", .is_passing = true});
        self->has_replica_failed = false;
        return;
    }
    if (self->memo.snapshot)
        memo_clear(&self->memo);
    self->memo.snapshot = arena_copy_text(self->memo.arena, identity);
}

static void release_result(void *result) {
    PQclear(result);
}

static void release_rows(void *rows) {
    PQclear(((carrel_rows_t *)rows)->result);
}

static void settle_rows(database_t *self, carrel_rows_t *rows) {
    transaction_t *transaction = &self->transaction;
    arena_t *owner = transaction->request->arena;
    rows->is_awaited = false;
    if (!rows->result)
        return;
    if (PQresultStatus(rows->result) == PGRES_FATAL_ERROR && !transaction->has_failed)
        fail(self, failure_of(rows->result, rows->sql, owner));
    else if (rows == transaction->snapshot && !transaction->has_failed)
        verify_memo(self, rows->result);
    if (rows->memo_key && !transaction->has_failed && !memo_is_full(&self->memo)) {
        owner = self->memo.arena;
        *map_place(&self->memo.entries, owner, rows->memo_key, rows->memo_key_size) = rows->result;
        self->memo.bytes += PQresultMemorySize(rows->result) + rows->memo_key_size;
        arena_on_free(owner, release_result, rows->result);
    } else if (transaction->has_failed) {
        PQclear(rows->result);
        rows->result = NULL;
    } else {
        arena_on_free(owner, release_rows, rows);
    }
}

void database_wait(database_t *self) {
    transaction_t *transaction = &self->transaction;
    if (!transaction->awaited.count)
        return;
    int64_t started_us = clock_us();
    if (++transaction->round_trips == *transaction->usual_round_trips && !transaction->writes &&
        !self->replica) {
        pipeline_sync(self->pipeline);
        transaction->is_open = false;
    }
    if (!(transaction->is_on_replica
              ? replica_finish(self->replica, wait_for_socket, transaction->request)
              : pipeline_finish(self->pipeline, wait_for_socket, transaction->request)))
        lose_connection(self);
    self->usage.waited_us += clock_us() - started_us;
    for (size_t i = 0; i < transaction->awaited.count; i++)
        settle_rows(self, transaction->awaited.at[i]);
    transaction->awaited.count = 0;
}

void database_settle(database_t *self) {
    transaction_t *transaction = &self->transaction;
    if (transaction->has_used_memo && !transaction->is_verified)
        open_transaction(self); // an answer from the memo alone must be checked too
    database_wait(self);
    *transaction->usual_round_trips = transaction->has_failed ? 0 : transaction->round_trips;
    if (transaction->writes && transaction->is_open && !carrel_failed(transaction->request)) {
        transaction->is_committing = true;
        queue_own(self, &self->commit);
        database_wait(self);
    }
}

void database_release(database_t *self) {
    const transaction_t *transaction = &self->transaction;
    if (transaction->needs_new_session)
        close_session(self, NULL);
    if (transaction->is_open && pipeline_in_use(self)) {
        pipeline_sync(pipeline_in_use(self));
        if (transaction->writes && !transaction->is_committing) {
            pipeline_send(self->pipeline, &self->rollback, 0, NULL, NULL);
            pipeline_sync(self->pipeline);
        }
    }
    if (transaction->has_failed || memo_is_full(&self->memo))
        memo_clear(&self->memo);
    self->transaction = (transaction_t){0};
}

bool database_wants_rerun(const database_t *self) {
    return self->transaction.wants_rerun;
}

bool database_is_cut_off(const database_t *self) {
    return self->is_cut_off;
}

int64_t database_day_end(const database_t *self) {
    // Without a snapshot, the answer does not depend on the day.
    return self->transaction.is_verified ? self->day_end : (int64_t)time(NULL) + INT64_C(24) * 60 * 60;
}

database_usage_t database_usage(const database_t *self) {
    return self->usage;
}

bool database_is_writing(const database_t *self) {
    return self->transaction.writes;
}
