// `carrel serve`: a broker and all pools, supervised.
#include "cli/command.h"
#include "cli/site/address.h"
#include "cli/site/postgres.h"
#include "cli/supervisor/supervisor.h"

#include <stdlib.h>

static int run(const arguments_t *given) {
    const carrel_settings_t *settings = postgres_hold_site(given);
    if (!settings)
        return EXIT_FAILURE;
    arguments_t arguments = *given;
    // A site that Carrel shares with DSpace has one URL for both, wherever Carrel listens.
    if (*settings_own_text(settings, "carrel.postgres.dir"))
        address_follow_listen(&arguments, settings);
    return supervisor_run(&arguments, (supervisor_options_t){.terminal = -1});
}

static const option_t options[] = {
    {"listen", "HOST:PORT", "Where to take HTTP; 127.0.0.1:8080 by default", "carrel.listen"},
    {"upstream", "URL", "The Java backend, which gets what Carrel does not serve", "carrel.upstream"},
    {"bind", "ENDPOINT", "Also take workers of your own here; may be repeated", "carrel.broker.bind"},
    {0},
};

const command_t serve_command = {{"serve", "--dspace DIR [--listen HOST:PORT] [--upstream URL]",
                                  "Serves a site: runs a broker and all pools, and restarts what dies.",
                                  options},
                                 run};
