// The commands of the program `carrel`.
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "common/arguments.h"

typedef struct {
    usage_t usage; // its name is the word after "carrel"
    int (*run)(const arguments_t *arguments);
} command_t;

// NULL if there is none.
const command_t *command_find(const char *name);

// All of main().
int command_main(int argc, char **argv);

#endif
