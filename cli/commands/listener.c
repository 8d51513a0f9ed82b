// `carrel listener`: the process that keeps the search index and the brokers' caches fresh.
#include "discover/indexer/listener.h"
#include "cli/command.h"
#include "common/log.h"
#include "program/program.h"

#include <stdlib.h>

static int run(const arguments_t *arguments) {
    const carrel_settings_t *settings = arguments_settings(arguments, true);
    runtime_t *runtime = settings ? program_runtime(settings, NULL) : NULL;
    if (!runtime)
        return EXIT_FAILURE;
    log_configure("listener", settings);
    int status = listener_run(runtime, carrel_settings_list(settings, "carrel.worker.connect"));
    runtime_destroy(runtime);
    return status;
}

const command_t listener_command = {
    {"listener", "--dspace DIR --connect ENDPOINT...",
     "Keeps the search index and the caches fresh, for a deployment over several hosts.\n"
     "Run as many as you like: one works, and another takes over when it stops.",
     worker_options},
    run};
