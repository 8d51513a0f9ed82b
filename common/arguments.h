// Parses a command line. Every command takes --dspace, --set and --help besides its own options.
#ifndef COMMON_ARGUMENTS_H
#define COMMON_ARGUMENTS_H

#include "common/http.h"
#include "common/settings.h"

enum { EXIT_USAGE = 2 };

typedef struct {
    const char *name;       // without its dashes
    const char *value_name; // NULL for a flag
    const char *help;
    const char *setting; // the key that it sets, if it is short for --set
} option_t;

typedef struct {
    const char *name;     // as typed: "carrel serve"
    const char *synopsis; // what follows the name
    const char *summary;
    const option_t *options; // ended by a zeroed entry; may be NULL
    size_t least_operands, most_operands;
} usage_t;

typedef struct {
    arena_t *arena;
    pairs_t options; // a flag's value is ""
    texts_t operands;
    texts_t overrides; // "key=value", followed by a NULL
} arguments_t;

// argv[0] is skipped. False when the command should end with `status`: after --help, or an error that is
// logged.
bool arguments_parse(arguments_t *self, arena_t *arena, const usage_t *usage, int argc, char **argv,
                     int *status);

// The last value of an option, or NULL.
const char *arguments_get(const arguments_t *self, const char *name);
// All values of an option, followed by a NULL.
texts_t arguments_all(const arguments_t *self, const char *name);
// The settings that --dspace and --set name, freed with the arena. NULL after a logged error.
const carrel_settings_t *arguments_settings(const arguments_t *self, bool needs_dspace);

#endif
