// `carrel worker`: one worker process of a built-in type.
#include "cli/command.h"
#include "common/log.h"
#include "program/program.h"

static int run(const arguments_t *arguments) {
    const carrel_worker_type_t *type = program_builtin_type(arguments->operands.at[0]);
    if (type)
        return program_run(type, arguments);
    buffer_t *known = buffer_in(arguments->arena);
    for (const carrel_worker_type_t *const *builtin = builtin_types; *builtin; builtin++)
        buffer_format(known, "%s%s", known->size ? ", " : "", (*builtin)->name);
    log_error("there is no worker type \"%s\"; the types are %s", arguments->operands.at[0],
              buffer_text(known));
    return EXIT_USAGE;
}

const command_t worker_command = {{"worker", "TYPE --dspace DIR --connect ENDPOINT...",
                                   "Runs one worker, for a deployment over several hosts.", worker_options, 1,
                                   1},
                                  run};
