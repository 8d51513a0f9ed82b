// Fills the empty database of a new site.
#include "cli/site/tables.h"

#include "cli/site/folder.h"
#include "common/log.h"
#include "common/memory.h"
#include "repository/assetstore.h"
#include "repository/password.h"
#include "runtime/connection.h"

extern const char share_tables_sql[], share_activity_sql[], share_registries_sql[], share_site_sql[],
    share_builders_sql[], share_files_sql[], share_content_sql[];

static bool succeeded(PGconn *connection, PGresult *result) {
    bool is_done = PQresultStatus(result) == PGRES_COMMAND_OK || PQresultStatus(result) == PGRES_TUPLES_OK;
    const char *message = PQerrorMessage(connection);
    if (!is_done)
        log_error(
            "cannot fill the database \"%s\" as %s (%.*s); give db.url an empty database that this role owns",
            PQdb(connection), PQuser(connection), (int)strcspn(message, "\n"), message);
    PQclear(result);
    return is_done;
}

static bool run(PGconn *connection, const char *script) {
    return succeeded(connection, PQexec(connection, script));
}

static bool is_suitable(PGconn *connection) {
    PGresult *result = PQexec(connection,
                              "select from pg_class where relname = 'dspaceobject' or relname = "
                              "'schema_version' and pg_table_is_visible(oid)");
    bool is_taken = PQntuples(result) > 0;
    bool is_unicode = text_equal(PQparameterStatus(connection, "server_encoding"), "UTF8");
    PQclear(result);
    if (is_taken)
        log_error("the database \"%s\" already holds a site; give db.url an empty one", PQdb(connection));
    else if (!is_unicode)
        log_error("the database \"%s\" is not in UTF-8; make one with `createdb -E UTF8 -T template0`",
                  PQdb(connection));
    return !is_taken && is_unicode;
}

static bool add_first_objects(arena_t *arena, PGconn *connection, const carrel_settings_t *settings,
                              const new_site_t *site) {
    password_t hash = password_make(arena, settings, site->password);
    const char *values[] = {carrel_settings_text(settings, "handle.prefix", "123456789"), site->email,
                            hash.hash, hash.salt, hash.algorithm};
    const char *sql =
        "select set_config('carrel.handle_prefix', $1, true), set_config('carrel.email', $2, true),"
        "       set_config('carrel.hash', $3, true), set_config('carrel.salt', $4, true),"
        "       set_config('carrel.algorithm', $5, true)";
    return succeeded(connection,
                     PQexecParams(connection, sql, COUNT_OF(values), NULL, values, NULL, NULL, 0)) &&
           run(connection, share_site_sql);
}

static bool write_demo_files(arena_t *arena, PGconn *connection, const carrel_settings_t *settings) {
    PGresult *files = PQexecParams(connection, "select internal_id, content from demo.unwritten", 0, NULL,
                                   NULL, NULL, NULL, 1);
    bool is_written = true;
    for (int row = 0; is_written && row < PQntuples(files); row++) {
        const char *path = arena_format(arena, "%s/%s", carrel_settings_text(settings, "assetstore.dir", ""),
                                        assetstore_path(arena, PQgetvalue(files, row, 0)));
        is_written = folder_write_file(arena, path, PQgetvalue(files, row, 1),
                                       (size_t)PQgetlength(files, row, 1), 0644);
    }
    return succeeded(connection, files) && is_written;
}

static bool add_demo(arena_t *arena, PGconn *connection, const carrel_settings_t *settings) {
    return run(connection, share_builders_sql) && run(connection, share_files_sql) &&
           run(connection, share_content_sql) && write_demo_files(arena, connection, settings) &&
           run(connection, "drop schema demo cascade; analyze");
}

bool tables_create(arena_t *arena, const carrel_settings_t *settings, const new_site_t *site) {
    const char *problem = NULL;
    PGconn *connection = connection_open(settings, NULL, NULL, arena, &problem);
    if (!connection) {
        log_error("%s", problem);
        return false;
    }
    bool is_done = is_suitable(connection) && run(connection, "begin") && run(connection, share_tables_sql) &&
                   run(connection, share_activity_sql) && run(connection, share_registries_sql) &&
                   add_first_objects(arena, connection, settings, site) &&
                   (!site->with_demo || add_demo(arena, connection, settings)) && run(connection, "commit");
    PQfinish(connection);
    return is_done;
}
