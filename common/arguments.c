// Parses a command line.
#include "common/arguments.h"

#include "common/log.h"
#include "common/memory.h"
#include "common/settings_snapshot.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

static const option_t shared_options[] = {
    {"dspace", "DIR", "The DSpace directory, which holds config/"},
    {"set", "KEY=VALUE", "Override a setting; may be repeated"},
    {"help", NULL, "Show this text"},
};

typedef ARRAY_OF(option_t) options_t;

static void print_help(arena_t *arena, const usage_t *usage, const options_t *options) {
    printf("Usage: %s %s\n\n%s\n\n", usage->name, usage->synopsis, usage->summary);
    for (size_t i = 0; i < options->count; i++) {
        const option_t *option = &options->at[i];
        printf("  %-24s%s\n",
               arena_format(arena, "--%s %s", option->name, option->value_name ? option->value_name : ""),
               option->help);
    }
}

static void take(arguments_t *self, const option_t *option, const char *value) {
    pairs_add(&self->options, self->arena, option->name, value);
    if (option->setting)
        *ARRAY_PUSH(self->arena, self->overrides) =
            arena_format(self->arena, "%s=%s", option->setting, option->value_name ? value : "true");
    else if (text_equal(option->name, "set"))
        *ARRAY_PUSH(self->arena, self->overrides) = value;
}

static bool take_all(arguments_t *self, const usage_t *usage, const options_t *options, int argc,
                     char **argv) {
    struct option *table = ARENA_ARRAY(self->arena, struct option, options->count + 1);
    for (size_t i = 0; i < options->count; i++)
        table[i] =
            (struct option){options->at[i].name, options->at[i].value_name ? required_argument : no_argument};
    optind = 0;
    opterr = 0;
    for (int found, index = 0; (found = getopt_long(argc, argv, ":h", table, &index)) != -1;) {
        if (found == ':' || found == '?') {
            log_error("%s %s; see `%s --help`", argv[optind - 1],
                      found == ':' ? "needs a value" : "is not an option", usage->name);
            return false;
        }
        take(self, &options->at[found == 'h' ? options->count - 1 : (size_t)index], optarg ? optarg : "");
    }
    for (int i = optind; i < argc; i++)
        *ARRAY_PUSH(self->arena, self->operands) = argv[i];
    *ARRAY_PUSH(self->arena, self->overrides) = NULL;
    self->overrides.count--;
    return true;
}

bool arguments_parse(arguments_t *self, arena_t *arena, const usage_t *usage, int argc, char **argv,
                     int *status) {
    *self = (arguments_t){.arena = arena};
    options_t options = {0};
    for (const option_t *option = usage->options; option && option->name; option++)
        *ARRAY_PUSH(arena, options) = *option;
    for (size_t i = 0; i < COUNT_OF(shared_options); i++)
        *ARRAY_PUSH(arena, options) = shared_options[i];

    *status = EXIT_USAGE;
    if (!take_all(self, usage, &options, argc, argv))
        return false;
    if (arguments_get(self, "help")) {
        print_help(arena, usage, &options);
        *status = EXIT_SUCCESS;
        return false;
    }
    if (self->operands.count < usage->least_operands || self->operands.count > usage->most_operands) {
        log_error("usage: %s %s", usage->name, usage->synopsis);
        return false;
    }
    return true;
}

texts_t arguments_all(const arguments_t *self, const char *name) {
    texts_t values = {0};
    for (const char *value = ""; value;) {
        value = pairs_get(&self->options, name, values.count);
        *ARRAY_PUSH(self->arena, values) = value;
    }
    values.count--;
    return values;
}

const char *arguments_get(const arguments_t *self, const char *name) {
    texts_t values = arguments_all(self, name);
    return values.count ? values.at[values.count - 1] : NULL;
}

static void release_settings(void *settings) {
    settings_destroy(settings);
}

const carrel_settings_t *arguments_settings(const arguments_t *self, bool needs_dspace) {
    const char *dir = arguments_get(self, "dspace");
    if (!dir && needs_dspace) {
        log_error("give the DSpace directory with --dspace DIR");
        return NULL;
    }
    carrel_settings_t *settings = settings_inherited();
    settings = settings ? settings : settings_load(dir, self->overrides.at);
    arena_on_free(self->arena, release_settings, settings);
    return settings;
}
