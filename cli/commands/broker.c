// `carrel broker`: one broker process.
#include "broker/broker.h"
#include "broker/listen.h"
#include "cli/command.h"
#include "cli/supervisor/process.h"
#include "common/log.h"

#include <stdlib.h>

static int run(const arguments_t *arguments) {
    const carrel_settings_t *settings = arguments_settings(arguments, true);
    if (!settings)
        return EXIT_FAILURE;
    if (!*carrel_settings_list(settings, "carrel.broker.bind")) {
        log_error("give an endpoint for the workers with --bind, such as ipc:///run/carrel/broker");
        return EXIT_USAGE;
    }
    int listener = process_inherited();
    bool is_supervised = listener >= 0;
    if (!is_supervised) {
        settings_warn_unknown(settings);
        listener = listen_on(settings_own_text(settings, "carrel.listen"), "--listen");
    }
    if (listener < 0)
        return EXIT_FAILURE;
    log_configure("broker", settings);
    return broker_run(settings, listener, is_supervised);
}

static const option_t options[] = {
    {"listen", "HOST:PORT", "Where to take HTTP; 127.0.0.1:8080 by default", "carrel.listen"},
    {"bind", "ENDPOINT", "Where to take workers: ipc://PATH or tcp://HOST:PORT; may be repeated",
     "carrel.broker.bind"},
    {"upstream", "URL", "The Java backend, which gets what Carrel does not serve", "carrel.upstream"},
    {0},
};

const command_t broker_command = {{"broker", "--dspace DIR --bind ENDPOINT... [--listen HOST:PORT]",
                                   "Runs one broker, for a deployment over several hosts.", options},
                                  run};
