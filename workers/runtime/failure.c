// What an error from PostgreSQL means for the request that met it.
#include "runtime/failure.h"

#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"

// By the start of the SQLSTATE; the first match counts.
static const struct {
    const char *state;
    failure_t failure;
} meanings[] = {
    {"22", {400, "A value is not acceptable"}},
    {"54", {400, "A value is too large"}},
    {"23", {422, "The change conflicts with what is stored"}},
    {"40", {503, "The request conflicted with another", .is_passing = true}},
    {"0A000", {503, "The database's tables have changed", .is_passing = true, .needs_new_session = true}},
    {"57014", {504, "The database cancelled the request"}},
    {"08", {503, "The connection to the database was lost", .is_passing = true}},
    {"57", {503, "The database is shutting down", .is_passing = true}},
    {"53100", {507, "The database's disk is full"}},
    {"53", {503, "The database is short of resources"}},
    {"55P03", {503, "The database is locked"}},
    {"25006", {503, "The database is read-only", .needs_new_session = true}},
    {"42501", {503, "Carrel's database role lacks a privilege"}},
    {"42P01", {503, "The database lacks a table"}},
    {"3F000", {503, "The database lacks a schema"}},
};

static const char *const missing[] = {"42P01", "3F000", NULL};

failure_t failure_of(const PGresult *error, const char *sql, arena_t *arena) {
    const char *state = PQresultErrorField(error, PG_DIAG_SQLSTATE);
    const char *cause = PQresultErrorField(error, PG_DIAG_MESSAGE_PRIMARY);
    cause = cause ? cause : "no reason given";
    // A standby refuses to begin a write with the state that otherwise tells of an outdated statement.
    if (text_equal(state, "0A000") && sql && text_after(sql, "begin "))
        return (failure_t){
            503, "The database is a read-only standby; logins and other writes need its primary in db.url",
            .needs_new_session = true};
    for (size_t i = 0; i < COUNT_OF(meanings); i++) {
        if (!text_after(state ? state : "08", meanings[i].state))
            continue;
        failure_t failure = meanings[i].failure;
        failure.message = arena_format(arena, "%s: %s", failure.message, cause);
        // The site may have been detached since the request looked, and then it goes another way.
        failure.is_passing |= text_in(missing, state) && sql && strstr(sql, " carrel.");
        if (failure.status >= 500 && !failure.is_passing)
            log_warning("%s", failure.message);
        return failure;
    }
    log_error("PostgreSQL error %s: %s; in: %.2000s", state, cause, sql);
    return (failure_t){500, "A statement failed; the server's log has the cause"};
}
