// `carrel serve`: a broker and all pools, supervised.
#include "cli/command.h"
#include "cli/supervisor.h"

static int run(const arguments_t *arguments) {
    return supervisor_run(arguments, NULL, NULL);
}

static const option_t options[] = {
    {"listen", "HOST:PORT", "Where to take HTTP; 127.0.0.1:8080 by default", "carrel.listen"},
    {"bind", "ENDPOINT", "Also take workers of your own here; may be repeated", "carrel.broker.bind"},
    {0},
};

const command_t serve_command = {{"serve", "--dspace DIR [--listen HOST:PORT]",
                                  "Serves a site: runs a broker and all pools, and restarts what dies.",
                                  options},
                                 run};
