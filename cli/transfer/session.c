// Runs an import or an export as one request on the site's database.
#include "cli/transfer/session.h"

#include "cli/site/postgres.h"
#include "common/log.h"
#include "repository/site.h"

#include <locale.h>

static void end_runtime(void *runtime) {
    runtime_release(runtime);
    runtime_destroy(runtime);
}

const carrel_request_t *session_run(const arguments_t *arguments, const carrel_route_t *route,
                                    void *context) {
    const carrel_settings_t *settings = postgres_hold_site(arguments);
    if (!settings)
        return NULL;
    // A plain connection says better than a request why there is none to be had.
    const char *problem = NULL;
    PGconn *connection = site_connect(settings, arguments->arena, &problem);
    if (!connection) {
        log_error("%s", problem);
        return NULL;
    }
    PQfinish(connection);
    setlocale(LC_CTYPE, "C.UTF-8"); // libarchive gives and takes file names in the locale's encoding
    runtime_t *runtime = runtime_new(settings, &site_hooks);
    arena_on_free(arguments->arena, end_runtime, runtime);
    return runtime_run(runtime, route, context);
}
