// Runs a command that alters a site's schema.
#include "cli/site/alter.h"

#include "cli/site/postgres.h"
#include "common/log.h"
#include "repository/site.h"

#include <stdlib.h>

int alter_site(const arguments_t *arguments, const char *(*alter)(const alteration_t *site)) {
    alteration_t site = {arguments, postgres_hold_site(arguments)};
    if (!site.settings)
        return EXIT_FAILURE;
    const char *problem = NULL;
    site.connection = site_connect(site.settings, arguments->arena, &problem);
    if (site.connection) {
        site.status = schema_status(site.connection, arguments->arena);
        problem = schema_is_off_limits(&site.status) ? site.status.problem : alter(&site);
    }
    PQfinish(site.connection);
    if (problem)
        log_error("%s", problem);
    return problem ? EXIT_FAILURE : EXIT_SUCCESS;
}
