// Adds, inspects and removes the schema "carrel".
#include "discover/store/schema.h"

#include "common/log.h"
#include "common/text.h"
#include "runtime/connection.h"

#include <stdlib.h>
#include <unistd.h>

enum { LOCK_ATTEMPTS = 600, LOCK_PAUSE_US = 300 * 1000, ATTEMPTS_UNTIL_NOTICE = 4 };

extern const char schema_version_1[];
static const char *const migrations[SCHEMA_VERSION] = {schema_version_1};

// Each watched table: whether its four triggers are in force, and the statements that add and drop them.
static const char tables_sql[] =
    "select t.oid::regclass, (select count(*) = 4 from pg_trigger where tgrelid = t.oid and tgfoid = f.oid and tgenabled = 'A'),"
    "       string_agg(format('create or replace trigger carrel_%1$s after %1$s on %2$s %3$s execute function carrel.%4$I();"
    "                          alter table %2$s enable always trigger carrel_%1$s;', event, t.oid::regclass, tables, f.proname), ' '),"
    "       string_agg(format('drop trigger if exists carrel_%s on %s;', event, t.oid::regclass), ' ') "
    "from pg_proc f join pg_class t on f.proname = 'note_' || t.relname and t.relkind = 'r' and pg_table_is_visible(t.oid),"
    "     (values ('insert', 'referencing new table as new_rows'), ('delete', 'referencing old table as old_rows'),"
    "             ('update', 'referencing old table as old_rows new table as new_rows'), ('truncate', '')) e(event, tables) "
    "where f.pronamespace = to_regnamespace('carrel') group by t.oid, f.oid order by t.oid";

enum { TABLE, IS_WATCHED, ADD, DROP };

static const char access_sql[] =
    "select c.oid is not null and has_schema_privilege(n.oid, 'usage') and has_table_privilege(c.oid, 'select'),"
    "       has_table_privilege(c.oid, 'update') and not current_setting('transaction_read_only')::boolean, c.oid is null "
    "from pg_namespace n left join pg_class c on c.relnamespace = n.oid and c.relname = 'state' where nspname = 'carrel'";

static const char state_sql[] =
    "select carrel.is_watched(), is_complete and missed = (select last_value from carrel.missed)"
    "                   and not exists (select from carrel.change where objects is null),"
    "       carrel.has_listener(), (select count(*) from carrel.document),"
    "       (select count(*) from carrel.pending) + (select coalesce(sum(cardinality(objects)), 0) from carrel.change) "
    "from carrel.state";

static void release(void *result) {
    PQclear(result);
}

static const PGresult *run(PGconn *connection, arena_t *arena, const char *sql) {
    PGresult *result = PQexec(connection, sql);
    arena_on_free(arena, release, result);
    return result;
}

static bool is_true(const PGresult *result, int row, int column) {
    return row < PQntuples(result) && *PQgetvalue(result, row, column) == 't';
}

static int64_t number(const PGresult *result, int column) {
    return PQntuples(result) ? strtoll(PQgetvalue(result, 0, column), NULL, 10) : 0;
}

// Runs statements as one transaction. While it waits for a lock, the site's own statements queue up behind
// it, so it soon gives way and tries again.
static const char *alter(PGconn *connection, arena_t *arena, const char *what, const char *sql) {
    const char *limited = arena_format(arena, "set local lock_timeout = '200ms'; %s", sql);
    for (int attempt = 1;; attempt++) {
        const PGresult *result = run(connection, arena, limited);
        const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
        if (PQresultStatus(result) == PGRES_COMMAND_OK || PQresultStatus(result) == PGRES_TUPLES_OK)
            return NULL;
        if (text_equal(state, "42501") || text_equal(state, "25006"))
            return arena_format(arena,
                                "the role %s cannot alter %s (%s); run this with db.username set to the "
                                "owner of DSpace's tables, on the primary database",
                                PQuser(connection), what, connection_problem(connection, arena));
        if (!(text_equal(state, "55P03") || text_equal(state, "40P01")) || attempt == LOCK_ATTEMPTS)
            return arena_format(arena, "cannot alter %s (%s); run this again to go on", what,
                                connection_problem(connection, arena));
        if (attempt == ATTEMPTS_UNTIL_NOTICE)
            log_info("waiting for a long transaction that uses %s", what);
        usleep(LOCK_PAUSE_US);
    }
}

const char *schema_objection(int64_t version, arena_t *arena) {
    if (version == SCHEMA_VERSION)
        return NULL;
    return arena_format(arena, "the schema \"carrel\" has version %d, and this Carrel uses version %d; %s",
                        (int)version, SCHEMA_VERSION,
                        version > SCHEMA_VERSION ? "use the newer Carrel that attached this site"
                                                 : "run `carrel attach` to upgrade it");
}

static void read_state(PGconn *connection, arena_t *arena, schema_status_t *status) {
    const PGresult *tables = run(connection, arena, tables_sql);
    for (int row = 0; row < PQntuples(tables); row++)
        status->unwatched += !is_true(tables, row, IS_WATCHED);
    const PGresult *state = run(connection, arena, state_sql);
    status->is_watched = is_true(state, 0, 0);
    status->is_complete = is_true(state, 0, 1);
    status->has_listener = is_true(state, 0, 2);
    status->documents = number(state, 3);
    status->backlog = number(state, 4);
    if (!PQntuples(state))
        status->problem = arena_format(
            arena, "the schema \"carrel\" cannot be read (%s); grant the role %s select on its tables",
            connection_problem(connection, arena), PQuser(connection));
    else if (!status->is_watched || status->unwatched)
        status->problem =
            "some of Carrel's triggers are missing or disabled, so changes go unnoticed; run `carrel attach`";
    else if (!status->is_complete)
        status->problem =
            "the search index is not complete; run `carrel attach`, or let the listener finish it";
}

schema_status_t schema_status(PGconn *connection, arena_t *arena) {
    const PGresult *access = run(connection, arena, access_sql);
    schema_status_t status = {.is_present = PQntuples(access) > 0, .may_write = is_true(access, 0, 1)};
    if (!status.is_present) {
        status.problem = "the site is not attached, so it has no search index; run `carrel attach`";
    } else if (is_true(access, 0, 2)) {
        status.problem = "the database has a schema \"carrel\" that is not Carrel's; rename it";
    } else if (!is_true(access, 0, 0)) {
        status.problem = arena_format(arena,
                                      "the role %s may not read the schema \"carrel\"; grant it select on "
                                      "its tables, or use the role that attached the site",
                                      PQuser(connection));
    } else {
        status.version = (int)number(run(connection, arena, "select version from carrel.state"), 0);
        status.problem = schema_objection(status.version, arena);
    }
    if (!status.problem)
        read_state(connection, arena, &status);
    return status;
}

bool schema_is_off_limits(const schema_status_t *status) {
    return status->is_present && (!status->version || status->version > SCHEMA_VERSION);
}

static const char *alter_own(PGconn *connection, arena_t *arena, const char *sql) {
    return alter(connection, arena, "the schema \"carrel\"", sql);
}

static const char *alter_tables(PGconn *connection, arena_t *arena, int action) {
    const char *problem = alter_own(connection, arena, "update carrel.state set triggers = null");
    const PGresult *tables = run(connection, arena, tables_sql);
    if (!problem && !PQntuples(tables))
        problem = "the tables to watch were not found; check db.schema";
    for (int row = 0; !problem && row < PQntuples(tables); row++)
        if (action == DROP || !is_true(tables, row, IS_WATCHED))
            problem =
                alter(connection, arena, arena_format(arena, "the table %s", PQgetvalue(tables, row, TABLE)),
                      PQgetvalue(tables, row, action));
    return problem;
}

const char *schema_attach(PGconn *connection, arena_t *arena) {
    schema_status_t status = schema_status(connection, arena);
    const char *problem = NULL;
    for (int version = status.version; !problem && version < SCHEMA_VERSION; version++)
        problem = alter_own(
            connection, arena,
            arena_format(arena, "%s update carrel.state set version = %d", migrations[version], version + 1));
    if (problem || (status.is_watched && !status.unwatched))
        return problem;
    // Adding a trigger waits for the table's writers, so what they did is visible once everything is queued.
    problem = alter_tables(connection, arena, ADD);
    return problem
               ? problem
               : alter_own(
                     connection, arena,
                     "update carrel.state set triggers = carrel.count_triggers(); select carrel.queue_change(null, false)");
}

const char *schema_detach(PGconn *connection, arena_t *arena) {
    const char *problem = alter_tables(connection, arena, DROP);
    return problem ? problem : alter_own(connection, arena, "drop schema carrel cascade");
}

const char *schema_clear_index(PGconn *connection, arena_t *arena) {
    return alter_own(connection, arena,
                     "update carrel.state set instance = default, is_complete = false;"
                     "truncate carrel.document, carrel.segment, carrel.posting;"
                     "select carrel.queue_change(null, false)");
}

void schema_analyze(PGconn *connection) {
    PQclear(PQexec(
        connection,
        "vacuum (analyze, skip_locked) carrel.change, carrel.pending, carrel.document, carrel.segment, carrel.posting,"
        " carrel.shortcut, carrel.mapping"));
}
