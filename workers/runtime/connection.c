// Connects to the site's PostgreSQL.
#include "runtime/connection.h"

#include "common/http.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/settings.h"

// The parameters of a JDBC URL that mean the same to libpq. The driver's others do not concern Carrel.
static const char *const shared_parameters[] = {"host",    "port",   "user",        "password", "sslmode",
                                                "sslcert", "sslkey", "sslrootcert", NULL};

const char *connection_problem(PGconn *connection, arena_t *arena) {
    const char *message = PQerrorMessage(connection);
    return text_trim(arena, message, strcspn(message, "\n"));
}

static void log_notice(void *context, const char *message) {
    (void)context;
    log_debug("PostgreSQL: %.*s", (int)strcspn(message, "\n"), message);
}

static void add_option(buffer_t *options, const char *name, const char *value) {
    buffer_format(options, " -c %s=", name);
    for (; *value; value++) {
        if (*value == ' ' || *value == '\\')
            buffer_add_char(options, '\\');
        buffer_add_char(options, *value);
    }
}

static const char *session_options(const carrel_settings_t *settings, const pairs_t *given, const char *more,
                                   arena_t *arena) {
    const char *schema = pairs_get(given, "currentSchema", 0);
    buffer_t *options = buffer_in(arena);
    add_option(options, "search_path",
               schema ? schema : carrel_settings_text(settings, "db.schema", "public"));
    add_option(options, "timezone", settings_own_text(settings, "carrel.timezone"));
    buffer_format(options, " -c datestyle=ISO -c jit=off -c standard_conforming_strings=on %s",
                  more ? more : "");
    return buffer_text(options);
}

static PGconn *connect_with(const pairs_t *parameters, arena_t *arena) {
    const char **names = ARENA_ARRAY(arena, const char *, parameters->count + 1);
    const char **values = ARENA_ARRAY(arena, const char *, parameters->count + 1);
    for (size_t i = 0; i < parameters->count; i++) {
        names[i] = parameters->at[i].name;
        values[i] = parameters->at[i].value;
    }
    return PQconnectdbParams(names, values, true);
}

PGconn *connection_open(const carrel_settings_t *settings, const char *url, const char *options,
                        arena_t *arena, const char **problem) {
    url = url ? url : settings_whole(settings, "db.url");
    url = text_after(url, "jdbc:") ? url + strlen("jdbc:") : url;
    size_t base_size = strcspn(url, "?");
    pairs_t given = {0};
    if (!text_after(url, "postgresql://") ||
        !url_parse_query(arena, url + base_size + (url[base_size] == '?'), &given)) {
        *problem =
            "db.url does not name a PostgreSQL database; set it to jdbc:postgresql://HOST:PORT/NAME in config/local.cfg";
        return NULL;
    }
    // Of two values for a name, libpq takes the later.
    const pair_t fixed[] = {
        {"user", settings_whole(settings, "db.username")},
        {"password", settings_whole(settings, "db.password")},
        {"dbname", arena_copy(arena, url, base_size)},
        {"sslmode", text_equal(pairs_get(&given, "ssl", 0), "true") ? "verify-full" : ""},
        {"options", session_options(settings, &given, options, arena)},
        {"client_encoding", "UTF8"},
        {"application_name", "carrel"},
        {"connect_timeout", "3"},
        {"tcp_user_timeout", "10000"},
    };
    pairs_t parameters = {0};
    for (size_t i = 0; i < COUNT_OF(fixed); i++)
        *ARRAY_PUSH(arena, parameters) = fixed[i];
    for (size_t i = 0; i < given.count; i++)
        if (text_in(shared_parameters, given.at[i].name))
            *ARRAY_PUSH(arena, parameters) = given.at[i];

    PGconn *connection = connect_with(&parameters, arena);
    if (PQstatus(connection) == CONNECTION_OK) {
        PQsetNoticeProcessor(connection, log_notice, NULL);
        return connection;
    }
    *problem =
        arena_format(arena,
                     "cannot use the database (%s); check that PostgreSQL runs, and db.url, db.username "
                     "and db.password in config/local.cfg",
                     connection_problem(connection, arena));
    PQfinish(connection);
    return NULL;
}
