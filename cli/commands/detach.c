// `carrel detach`: removes all that `carrel attach` added to a site.
#include "cli/command.h"
#include "cli/site/postgres.h"
#include "common/log.h"
#include "discover/store/schema.h"
#include "repository/site.h"

#include <stdio.h>
#include <stdlib.h>

static const char *detach(PGconn *connection, arena_t *arena) {
    schema_status_t status = schema_status(connection, arena);
    if (schema_is_off_limits(&status))
        return status.problem;
    if (!status.is_present) {
        printf("The database \"%s\" is not attached, so there is nothing to remove.\n", PQdb(connection));
        return NULL;
    }
    printf("Removing Carrel's triggers, search index and view counts from the database \"%s\".\n",
           PQdb(connection));
    fflush(stdout);
    const char *problem = schema_detach(connection, arena);
    if (!problem)
        puts("Detached. DSpace's schema is as it was.");
    return problem;
}

static int run(const arguments_t *arguments) {
    const carrel_settings_t *settings = postgres_hold_site(arguments);
    if (!settings)
        return EXIT_FAILURE;
    const char *problem = NULL;
    PGconn *connection = site_connect(settings, arguments->arena, &problem);
    if (connection)
        problem = detach(connection, arguments->arena);
    PQfinish(connection);
    if (problem)
        log_error("%s", problem);
    return problem ? EXIT_FAILURE : EXIT_SUCCESS;
}

const command_t detach_command = {
    {"detach", "--dspace DIR", "Removes the schema \"carrel\" and its triggers from a site."}, run};
