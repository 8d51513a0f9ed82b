// Finds the command that a command line names, and runs it.
#include "cli/command.h"

#include "common/log.h"

#include <stdio.h>
#include <stdlib.h>

#define COMMAND(name) extern const command_t name##_command;
#include "commands.inc"
#undef COMMAND

static const command_t *const commands[] = {
#define COMMAND(name) &name##_command,
#include "commands.inc"
#undef COMMAND
    NULL,
};

const command_t *command_find(const char *name) {
    const command_t *const *command = commands;
    while (*command && !text_equal((*command)->usage.name, name))
        command++;
    return *command;
}

static void print_commands(FILE *out) {
    fputs("Usage: carrel COMMAND [OPTION...]\n\nCarrel serves the DSpace REST API.\n\n", out);
    for (const command_t *const *command = commands; *command; command++) {
        const char *summary = (*command)->usage.summary;
        fprintf(out, "  %-10s%.*s\n", (*command)->usage.name, (int)strcspn(summary, "\n"), summary);
    }
    fputs("\n`carrel COMMAND --help` lists a command's options.\n", out);
}

int command_main(int argc, char **argv) {
    const char *name = argc > 1 ? argv[1] : NULL;
    if (!name || text_in((const char *[]){"help", "--help", "-h", NULL}, name)) {
        print_commands(name ? stdout : stderr);
        return name ? EXIT_SUCCESS : EXIT_USAGE;
    }
    if (text_equal(name, "--version")) {
        puts("carrel " CARREL_VERSION);
        return EXIT_SUCCESS;
    }
    const command_t *command = command_find(name);
    if (!command) {
        log_error("there is no command \"%s\"; `carrel --help` lists them", name);
        return EXIT_USAGE;
    }
    arena_t *arena = arena_new();
    usage_t usage = command->usage;
    usage.name = arena_format(arena, "carrel %s", name);
    arguments_t arguments;
    int status;
    if (arguments_parse(&arguments, arena, &usage, argc - 1, argv + 1, &status))
        status = command->run(&arguments);
    arena_destroy(arena);
    return status;
}
