// The listener. One thread watches the queue and talks to the brokers; another indexes, which may take long.
//
// It polls instead of using LISTEN, because a NOTIFY in a trigger would serialise the site's commits and
// could make them fail.
#include "discover/indexer/listener.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/signals.h"
#include "discover/indexer/indexer.h"
#include "discover/store/schema.h"
#include "runtime/connection.h"

#include <malloc.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    QUIET_POLL_MS = 100,
    BUSY_POLL_MS = 15, // changes come in bursts, and a search may be waiting for one
    BUSY_FOR_MS = 1500,
    ELECTION_MS = 500,
    PAUSE_AFTER_FAILURE_US = 500 * 1000,
    STEP_OBJECTS = 300,
    STEP_TEXT_BYTES = 2 * 1024 * 1024,
};

static const char elect_sql[] =
    "select case when has_table_privilege('carrel.state', 'update') and not current_setting('transaction_read_only')::boolean"
    "            then pg_try_advisory_lock(carrel.listener_lock()) end";

#define STEP_NAME "carrel listener"

// A predecessor that froze within a step still has the index locked. It froze at least five seconds ago.
static const char depose_sql[] =
    "select pg_terminate_backend(pid) from pg_stat_activity where application_name = '" STEP_NAME
    "'"
    "   and datname = current_database() and usename = session_user and xact_start < now() - interval '4s'";

static const char watch_sql[] =
    "select carrel.is_watched() and version = $1::int, concat(carrel.content_version(), ' ', (select max(number) from carrel.revision), is_complete),"
    "       oldest is not null or indexed <> absorbed or missed <> (select last_value from carrel.missed),"
    "       (1000 * greatest(date_part('epoch', clock_timestamp() - greatest(oldest, 'epoch')) * (oldest > 'epoch')::int, 0))::bigint "
    "from carrel.state, least((select min(noted) from carrel.change), (select min(since) from carrel.pending)) oldest";

enum { IS_WATCHED, VERSION, HAS_WORK, LAG_MS };

typedef struct {
    runtime_t *runtime; // the indexing thread's alone
    sem_t work;
    atomic_bool is_stopping, is_elected;

    const carrel_settings_t *settings;
    arena_t *arena; // of one poll
    PGconn *connection;
    bool has_complained;
    char version[200];
    char *snapshot; // from before the last look at the queue
    bool had_work;
    int64_t changed_ms;
} listener_t;

static void *index_changes(void *context) {
    listener_t *self = context;
    indexer_t indexer = {.objects = STEP_OBJECTS, .text_bytes = STEP_TEXT_BYTES, .name = STEP_NAME};
    bool has_failed = false;
    while (sem_wait(&self->work), !self->is_stopping) {
        bool is_well;
        do
            is_well = indexer_step(&indexer, self->runtime);
        while (is_well && indexer.left && self->is_elected && !self->is_stopping);
        if (!is_well && !has_failed)
            log_error("the search index is falling behind: %s", indexer.problem);
        has_failed = !is_well;
        malloc_trim(0);
        if (has_failed)
            usleep(PAUSE_AFTER_FAILURE_US);
        while (!self->is_stopping && sem_trywait(&self->work) == 0)
            continue; // the next poll asks again if there is more
        if (self->is_stopping)
            break;
    }
    return NULL;
}

// Closing the connection frees the lock.
static void resign(listener_t *self) {
    if (self->is_elected)
        log_info("no longer watching the site");
    PQfinish(self->connection);
    self->connection = NULL;
    self->is_elected = false;
    *self->version = '\0';
    free(self->snapshot);
    self->snapshot = NULL;
}

static bool ask(listener_t *self, const char *sql) {
    PGresult *result = PQexec(self->connection, sql);
    bool is_true = PQntuples(result) && *PQgetvalue(result, 0, 0) == 't';
    PQclear(result);
    return is_true;
}

static void connect_again(listener_t *self) {
    const char *problem = NULL;
    self->connection =
        connection_open(self->settings, NULL, "-c statement_timeout=5s", self->arena, &problem);
    if (!self->connection && !self->has_complained)
        log_error("%s", problem);
    self->has_complained = !self->connection;
    // A listener that freezes loses its session, and with it the lock.
    if (self->connection)
        ask(self,
            "select set_config(name, '5s', false) from pg_settings where name = 'idle_session_timeout'");
}

static void stand_for_election(listener_t *self) {
    if (!self->connection)
        connect_again(self);
    if (!self->connection)
        return;
    const char *is_ready = arena_format(
        self->arena, "select carrel.is_watched() and version = %d from carrel.state", SCHEMA_VERSION);
    self->is_elected = ask(self, "select has_table_privilege(to_regclass('carrel.state'), 'select')") &&
                       ask(self, is_ready) && ask(self, elect_sql);
    if (self->is_elected) {
        ask(self, depose_sql);
        PQclear(PQprepare(self->connection, "watch", watch_sql, 0, NULL));
        log_info("watching the site for changes");
    } else if (PQstatus(self->connection) != CONNECTION_OK) {
        resign(self);
    }
}

// Far cheaper than a look at the queue, and on most sites mostly true.
static bool has_nothing_committed(listener_t *self) {
    PGresult *result = PQexec(self->connection, "select pg_current_snapshot()");
    char *before = self->snapshot;
    self->snapshot = PQntuples(result) ? memory_copy_text(PQgetvalue(result, 0, 0)) : NULL;
    bool is_same = before && text_equal(before, self->snapshot);
    free(before);
    PQclear(result);
    return is_same;
}

static message_t watch(listener_t *self) {
    if (has_nothing_committed(self) && !self->had_work)
        return (message_t){.kind = MESSAGE_CHANGES, .changes.watching = true};
    message_t message = {.kind = MESSAGE_CHANGES};
    const char *known = arena_format(self->arena, "%d", SCHEMA_VERSION);
    PGresult *result = PQexecPrepared(self->connection, "watch", 1, &known, NULL, NULL, 0);
    message.changes.watching = PQntuples(result) && *PQgetvalue(result, 0, IS_WATCHED) == 't';
    message.changes.changed =
        !message.changes.watching ||
        strncmp(self->version, PQgetvalue(result, 0, VERSION), sizeof self->version - 1) != 0;
    if (message.changes.watching) {
        snprintf(self->version, sizeof self->version, "%s", PQgetvalue(result, 0, VERSION));
        message.changes.lag_ms = strtoll(PQgetvalue(result, 0, LAG_MS), NULL, 10);
        self->had_work = *PQgetvalue(result, 0, HAS_WORK) == 't';
        if (self->had_work)
            sem_post(&self->work);
    } else {
        resign(self);
    }
    if (message.changes.changed)
        self->changed_ms = clock_ms();
    PQclear(result);
    return message;
}

// Returns how long to wait for the next.
static int poll_once(listener_t *self, brokers_t *brokers) {
    arena_reset(self->arena);
    if (!self->is_elected)
        stand_for_election(self);
    if (!self->is_elected)
        return ELECTION_MS;
    message_t message = watch(self);
    brokers_broadcast(brokers, &message);
    return clock_ms() - self->changed_ms < BUSY_FOR_MS ? BUSY_POLL_MS : QUIET_POLL_MS;
}

static void watch_until_signal(listener_t *self, brokers_t *brokers, int signals) {
    for (int64_t due_ms = 0;;) {
        if (clock_ms() >= due_ms) {
            int pause_ms = poll_once(self, brokers);
            due_ms = clock_ms() + pause_ms;
        }
        int64_t left_ms = due_ms - clock_ms();
        int number = brokers_wait(brokers, signals, POLLIN, left_ms > 0 ? (int)left_ms : 0)
                         ? signals_next(signals)
                         : 0;
        if (number == SIGINT || number == SIGTERM)
            return;
    }
}

int listener_run(runtime_t *runtime, const char *const *endpoints) {
    int signals = signals_open();
    listener_t self = {.runtime = runtime, .settings = runtime->settings, .arena = arena_new()};
    sem_init(&self.work, 0, 0);
    brokers_t *brokers = brokers_new(self.settings, endpoints, NULL);
    pthread_t thread;
    bool has_started = brokers && pthread_create(&thread, NULL, index_changes, &self) == 0;
    if (has_started) {
        watch_until_signal(&self, brokers, signals);
        self.is_stopping = true;
        sem_post(&self.work);
        resign(&self);
        pthread_join(thread, NULL);
    }
    brokers_destroy(brokers);
    sem_destroy(&self.work);
    arena_destroy(self.arena);
    close(signals);
    return has_started ? EXIT_SUCCESS : EXIT_FAILURE;
}
