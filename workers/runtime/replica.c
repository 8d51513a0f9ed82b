// Decides for each read whether a streaming replica may answer it.
//
// A replica that is a moment behind would honour a revoked permission or a token after its logout. So each
// read first asks the primary where its log ends, and goes to the replica only if that has replayed as far.
// The answer is then the one that the primary would have given, and may be cached like it.
#include "runtime/replica.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"
#include "runtime/connection.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/param.h>

enum {
    CONNECT_STEP_MS = 20, // how long a read waits for each step of making a connection
    CONNECT_PATIENCE_MS = 10000,
    LAG_PATIENCE_MS = 2000,
    FIRST_PAUSE_MS = 250,
    LONGEST_PAUSE_MS = 30000,
};

// A commit is flushed before it is acknowledged, unless commits are asynchronous.
static const char written_sql[] =
    "select case when pg_is_in_recovery() then pg_last_wal_replay_lsn()"
    "            when current_setting('synchronous_commit') = 'off' then pg_current_wal_insert_lsn()"
    "            else pg_current_wal_flush_lsn() end - '0/0'";
static const char replayed_sql[] = "select pg_last_wal_replay_lsn() - '0/0' where pg_is_in_recovery()";
// Places in the logs of unrelated servers cannot be compared.
static const char identity_sql[] =
    "select concat(system_identifier, ' ', current_database()) from pg_control_system()";

struct replica {
    const carrel_settings_t *settings;
    const char *options;
    const char *const *urls;
    size_t count, chosen;

    PGconn *connecting;
    short awaited_events;
    pipeline_t *pipeline;
    unsigned connections;
    bool is_verified;
    uint64_t position;

    int64_t connect_at_ms, stepped_ms, pause_ms, behind_since_ms;
    bool has_complained;
    statement_t written, replayed, identity;
};

typedef struct {
    pipeline_wait_t *wait;
    void *context;
    int64_t until_ms;
} patience_t;

replica_t *replica_new(const carrel_settings_t *settings, const char *options) {
    const char *const *urls = carrel_settings_list(settings, "carrel.db.replicas");
    if (text_is_blank(*urls))
        return NULL;
    replica_t *self = memory_zeroed(sizeof *self);
    *self = (replica_t){.settings = settings,
                        .options = options,
                        .urls = urls,
                        .written = {.sql.text = written_sql, .name = "written"},
                        .replayed = {.sql.text = replayed_sql, .name = "replayed"},
                        .identity.sql.text = identity_sql};
    while (urls[self->count])
        self->count++;
    self->chosen = arc4random_uniform((uint32_t)self->count); // spreads the workers over the replicas
    return self;
}

void replica_destroy(replica_t *self) {
    if (self)
        replica_drop(self, NULL);
    free(self);
}

void replica_drop(replica_t *self, const char *problem) {
    // By its number, since a URL may hold a password.
    if (problem && !self->has_complained)
        log_warning("reading from the primary instead of replica %zu of carrel.db.replicas: %s",
                    self->chosen + 1, problem);
    if (problem) {
        self->has_complained = true;
        self->pause_ms = MIN(MAX(2 * self->pause_ms, FIRST_PAUSE_MS), LONGEST_PAUSE_MS);
        self->connect_at_ms = clock_ms() + self->pause_ms;
        self->chosen = (self->chosen + 1) % self->count;
    }
    PQfinish(self->connecting);
    pipeline_destroy(self->pipeline);
    self->connecting = NULL;
    self->pipeline = NULL;
    self->is_verified = false;
    self->position = 0;
    self->behind_since_ms = 0;
}

static void start_connecting(replica_t *self, arena_t *arena) {
    self->connecting = connection_start(self->settings, self->urls[self->chosen], self->options, arena);
    self->awaited_events = POLLOUT;
    self->stepped_ms = clock_ms();
    if (!self->connecting)
        replica_drop(self, "it is not a URL such as jdbc:postgresql://HOST:PORT/NAME");
    else if (PQstatus(self->connecting) == CONNECTION_BAD)
        replica_drop(self, connection_problem(self->connecting, arena));
}

// No read waits long for a replica that may never answer: each takes the connection a little further.
static void connect_further(replica_t *self, arena_t *arena) {
    if (!self->connecting && clock_ms() >= self->connect_at_ms)
        start_connecting(self, arena);
    while (self->connecting) {
        struct pollfd awaited = {PQsocket(self->connecting), self->awaited_events};
        if (poll(&awaited, 1, (int)MAX(self->stepped_ms + CONNECT_STEP_MS - clock_ms(), 0)) <= 0) {
            if (clock_ms() - self->stepped_ms >= CONNECT_PATIENCE_MS)
                replica_drop(self, "it does not take a connection");
            return;
        }
        PostgresPollingStatusType step = PQconnectPoll(self->connecting);
        self->awaited_events = step == PGRES_POLLING_READING ? POLLIN : POLLOUT;
        self->stepped_ms = clock_ms();
        if (step == PGRES_POLLING_FAILED) {
            replica_drop(self, connection_problem(self->connecting, arena));
        } else if (step == PGRES_POLLING_OK) {
            self->pipeline = pipeline_new(self->connecting, SERVER_REPLICA, ++self->connections);
            self->connecting = NULL;
        }
    }
}

static bool wait_with_patience(void *context, int socket, short events) {
    const patience_t *patience = context;
    return patience->wait(patience->context, socket, events) && clock_ms() < patience->until_ms;
}

bool replica_finish(replica_t *self, pipeline_wait_t *wait, void *context) {
    return pipeline_finish(self->pipeline, wait_with_patience,
                           &(patience_t){wait, context, clock_ms() + REPLICA_PATIENCE_MS});
}

// In a transaction of its own, so that the read's snapshot is taken afterwards. NULL if the connection is
// lost, and "" if there is no answer.
static const char *ask(replica_t *self, const replica_read_t *read, pipeline_t *server,
                       statement_t *statement) {
    PGresult *result = NULL;
    pipeline_send(server, statement, 0, NULL, &result);
    pipeline_sync(server);
    ++*read->statements;
    bool has_answered = server == read->primary ? pipeline_finish(server, read->wait, read->context)
                                                : replica_finish(self, read->wait, read->context);
    const char *answer = PQntuples(result) ? arena_copy_text(read->arena, PQgetvalue(result, 0, 0)) : "";
    PQclear(result);
    return has_answered ? answer : NULL;
}

// NULL, or what is wrong with the replica. `identity` is the primary's, if that is still to be compared.
static const char *learn_position(replica_t *self, const replica_read_t *read, const char *identity) {
    const char *own = identity ? ask(self, read, self->pipeline, &self->identity) : "";
    if (own && identity && !(*own && text_equal(own, identity)))
        return "it is not a copy of the database that db.url names";
    self->is_verified = true;
    const char *replayed = own ? ask(self, read, self->pipeline, &self->replayed) : NULL;
    if (!replayed)
        return "it does not answer";
    self->position = strtoull(replayed, NULL, 10);
    return self->position ? NULL : "it is not a standby";
}

// Just after a commit every replica is behind. One that stays so is left for the next.
static bool is_current(replica_t *self, uint64_t written) {
    int64_t now = clock_ms();
    if (self->position >= written) {
        if (self->has_complained)
            log_info("reading from replica %zu again", self->chosen + 1);
        self->has_complained = false;
        self->behind_since_ms = 0;
        if (now - self->stepped_ms > LONGEST_PAUSE_MS)
            self->pause_ms = 0; // it has served well for long enough
        return true;
    }
    self->behind_since_ms = self->behind_since_ms ? self->behind_since_ms : now;
    if (now - self->behind_since_ms > LAG_PATIENCE_MS)
        replica_drop(self, "it is behind");
    return false;
}

replica_verdict_t replica_choose(replica_t *self, const replica_read_t *read) {
    if (!self->pipeline)
        connect_further(self, read->arena);
    if (!self->pipeline)
        return READ_ON_PRIMARY;
    const char *answer = ask(self, read, read->primary, &self->written);
    const char *identity =
        answer && !self->is_verified ? ask(self, read, read->primary, &self->identity) : NULL;
    if (!answer || (!self->is_verified && !identity))
        return READ_LOST_PRIMARY;
    uint64_t written = *answer ? strtoull(answer, NULL, 10) : UINT64_MAX;
    // A replica only moves forward, so it need not be asked while the primary stands still.
    const char *problem = self->position < written ? learn_position(self, read, identity) : NULL;
    if (problem)
        replica_drop(self, problem);
    return !problem && is_current(self, written) ? READ_ON_REPLICA : READ_ON_PRIMARY;
}

pipeline_t *replica_pipeline(const replica_t *self) {
    return self->pipeline;
}

uint64_t replica_position(const replica_t *self) {
    return self->position;
}
