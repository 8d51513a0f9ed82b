// `carrel settings`: lists Carrel's own settings, or shows what a site's keys resolve to.
#include "cli/command.h"
#include "common/log.h"
#include "common/setting_keys.h"

#include <stdio.h>
#include <stdlib.h>

static void list_own(const carrel_settings_t *settings) {
    for (const setting_key_t *row = setting_keys; row->key; row++) {
        printf("# %s%s%s\n", row->help, row->choices ? " One of " : "", row->choices ? row->choices : "");
        bool shows_value = settings && settings_has(settings, row->key);
        const char *const *values =
            shows_value && row->kind == SETTING_LIST ? carrel_settings_list(settings, row->key) : NULL;
        printf("%s =", row->key);
        for (const char *const *value = values; value && *value; value++)
            printf("%s %s", value == values ? "" : ",", *value);
        const char *text = shows_value ? settings_whole(settings, row->key) : row->fallback;
        printf("%s%s\n\n", !values && *text ? " " : "", values ? "" : text);
    }
}

static int run(const arguments_t *arguments) {
    const carrel_settings_t *settings = arguments_settings(arguments, false);
    if (!settings)
        return EXIT_FAILURE;
    settings_warn_unknown(settings);
    if (!arguments->operands.count)
        list_own(arguments_get(arguments, "dspace") ? settings : NULL);
    int status = EXIT_SUCCESS;
    for (size_t i = 0; i < arguments->operands.count; i++) {
        const char *key = arguments->operands.at[i];
        if (!settings_has(settings, key)) {
            log_error("%s is not set", key);
            status = EXIT_FAILURE;
        }
        for (const char *const *value = carrel_settings_list(settings, key); *value; value++)
            printf("%s = %s\n", key, *value);
    }
    return status;
}

const command_t settings_command = {{"settings", "[--dspace DIR] [KEY...]",
                                     "Lists Carrel's own settings, or shows the values of the given keys.",
                                     NULL, 0, SIZE_MAX},
                                    run};
