// Connects the runtime with what DSpace's tables mean.
#include "repository/site.h"

#include "repository/caller.h"
#include "repository/credentials.h"
#include "repository/fields.h"
#include "repository/macros.h"
#include "runtime/connection.h"

static const char known_schema[] = "9.";

static bool is_anonymous(carrel_request_t *request) {
    return !caller_of(request)->person;
}

static const char *sql_value(carrel_request_t *request, const char *name) {
    if (text_equal(name, "groups"))
        return caller_of(request)->groups;
    if (text_equal(name, "person"))
        return caller_of(request)->person;
    if (text_equal(name, "managed"))
        return caller_of(request)->managed;
    if (text_equal(name, "hidden"))
        return fields_of(request)->hidden_ids;
    const field_t *field = fields_named(request, text_after(name, "field "));
    return field ? field->id_text : NULL;
}

const site_hooks_t site_hooks = {
    .admit = credentials_admit,
    .is_anonymous = is_anonymous,
    .is_public = credentials_are_none,
    .sql_variant = macros_variant,
    .sql_macro = macros_expand,
    .sql_value = sql_value,
};

static const char *schema_problem(PGconn *connection, arena_t *arena) {
    PGresult *result = PQexec(connection,
                              "select version from schema_version where success and version ~ '^[0-9]+\\.' "
                              "order by split_part(version, '.', 1)::int desc, version desc limit 1");
    const char *version = PQntuples(result) ? PQgetvalue(result, 0, 0) : NULL;
    const char *problem = NULL;
    if (text_equal(PQresultErrorField(result, PG_DIAG_SQLSTATE), "42501"))
        problem = arena_format(arena,
                               "the role %s may not read DSpace's tables; grant it select on them, or set "
                               "db.username in config/local.cfg",
                               PQuser(connection));
    else if (!version)
        problem = arena_format(arena,
                               "the database \"%s\" has no DSpace schema; set db.url and db.schema in "
                               "config/local.cfg to DSpace's, or make a new site with `carrel init`",
                               PQdb(connection));
    else if (!text_after(version, known_schema))
        problem =
            arena_format(arena,
                         "the database's schema version is %s, and Carrel knows DSpace %sx; migrate the "
                         "site to that version, or use a Carrel that knows yours",
                         version, known_schema);
    PQclear(result);
    return problem;
}

PGconn *site_connect(const carrel_settings_t *settings, arena_t *arena, const char **problem) {
    PGconn *connection = connection_open(settings, NULL, NULL, arena, problem);
    if (connection && (*problem = schema_problem(connection, arena))) {
        PQfinish(connection);
        return NULL;
    }
    return connection;
}
