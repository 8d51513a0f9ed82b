// `carrel detach`: removes all that `carrel attach` added to a site.
#include "cli/command.h"
#include "cli/site/alter.h"

#include <stdio.h>

static const char *detach(const alteration_t *site) {
    PGconn *connection = site->connection;
    if (!site->status.is_present) {
        printf("The database \"%s\" is not attached, so there is nothing to remove.\n", PQdb(connection));
        return NULL;
    }
    printf("Removing Carrel's triggers, search index and view counts from the database \"%s\".\n",
           PQdb(connection));
    fflush(stdout);
    const char *problem = schema_detach(connection, site->arguments->arena);
    if (!problem)
        puts("Detached. DSpace's schema is as it was.");
    return problem;
}

static int run(const arguments_t *arguments) {
    return alter_site(arguments, detach);
}

const command_t detach_command = {
    {"detach", "--dspace DIR", "Removes the schema \"carrel\" and its triggers from a site."}, run};
