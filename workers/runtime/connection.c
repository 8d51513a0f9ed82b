// Connects to the site's PostgreSQL.
#include "runtime/connection.h"

#include "common/http.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/settings.h"

// The parameters of a JDBC URL that mean the same to libpq. The driver's others do not concern Carrel.
static const char *const shared_parameters[] = {"host",    "port",   "user",        "password", "sslmode",
                                                "sslcert", "sslkey", "sslrootcert", NULL};

// As libpq takes them. Of two values for a name, the later counts.
typedef struct {
    texts_t names, values;
} parameters_t;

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
    // Or the locks of a host that has lost its network would be held for two hours.
    buffer_add_text(options,
                    " -c tcp_keepalives_idle=5 -c tcp_keepalives_interval=1 -c tcp_keepalives_count=5");
    buffer_format(options, " -c datestyle=ISO -c jit=off -c standard_conforming_strings=on %s",
                  more ? more : "");
    return buffer_text(options);
}

static void add_parameter(parameters_t *self, arena_t *arena, const char *name, const char *value) {
    *ARRAY_PUSH(arena, self->names) = name;
    *ARRAY_PUSH(arena, self->values) = value;
}

// False if the URL is not PostgreSQL's.
static bool read_parameters(parameters_t *self, const carrel_settings_t *settings, const char *url,
                            const char *options, arena_t *arena) {
    url = url ? url : settings_whole(settings, "db.url");
    url = text_after(url, "jdbc:") ? url + strlen("jdbc:") : url;
    size_t base_size = strcspn(url, "?");
    pairs_t given = {0};
    if (!text_after(url, "postgresql://") ||
        !url_parse_query(arena, url + base_size + (url[base_size] == '?'), &given))
        return false;
    bool wants_primary =
        text_in((const char *[]){"primary", "master", NULL}, pairs_get(&given, "targetServerType", 0));
    const pair_t fixed[] = {
        {"user", settings_whole(settings, "db.username")},
        {"password", settings_whole(settings, "db.password")},
        {"dbname", arena_copy(arena, url, base_size)},
        {"sslmode", text_equal(pairs_get(&given, "ssl", 0), "true") ? "verify-full" : ""},
        {"target_session_attrs", wants_primary ? "primary" : ""},
        {"options", session_options(settings, &given, options, arena)},
        {"client_encoding", "UTF8"},
        {"application_name", "carrel"},
        {"connect_timeout", "3"},
        {"tcp_user_timeout", "10000"},
        {"keepalives_idle", "5"},
        {"keepalives_interval", "1"},
    };
    *self = (parameters_t){0};
    for (size_t i = 0; i < COUNT_OF(fixed); i++)
        add_parameter(self, arena, fixed[i].name, fixed[i].value);
    for (size_t i = 0; i < given.count; i++)
        if (text_in(shared_parameters, given.at[i].name))
            add_parameter(self, arena, given.at[i].name, given.at[i].value);
    add_parameter(self, arena, NULL, NULL);
    return true;
}

PGconn *connection_open(const carrel_settings_t *settings, const char *url, const char *options,
                        arena_t *arena, const char **problem) {
    parameters_t parameters;
    if (!read_parameters(&parameters, settings, url, options, arena)) {
        *problem =
            "db.url does not name a PostgreSQL database; set it to jdbc:postgresql://HOST:PORT/NAME in config/local.cfg";
        return NULL;
    }
    PGconn *connection = PQconnectdbParams(parameters.names.at, parameters.values.at, true);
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

PGconn *connection_start(const carrel_settings_t *settings, const char *url, const char *options,
                         arena_t *arena) {
    parameters_t parameters;
    if (!read_parameters(&parameters, settings, url, options, arena))
        return NULL;
    PGconn *connection = PQconnectStartParams(parameters.names.at, parameters.values.at, true);
    PQsetNoticeProcessor(connection, log_notice, NULL);
    return connection;
}

bool connection_is_down(const carrel_settings_t *settings, arena_t *arena) {
    parameters_t parameters;
    if (!read_parameters(&parameters, settings, NULL, NULL, arena))
        return false;
    PGPing ping = PQpingParams(parameters.names.at, parameters.values.at, true);
    return ping == PQPING_REJECT || ping == PQPING_NO_RESPONSE;
}
