// `carrel keys`: makes the keys that encrypt the links between brokers and workers.
#include "proto/keys.h"
#include "cli/command.h"
#include "common/log.h"

#include <stdio.h>
#include <stdlib.h>

static bool is_name(const char *name) {
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.";
    return *name && *name != '.' && !name[strspn(name, letters)] && !text_equal(name, "broker");
}

static int run(const arguments_t *arguments) {
    const char *parent = arguments->operands.at[0];
    size_t count = arguments->operands.count - 1;
    const char *const *names = count ? arguments->operands.at + 1 : (const char *[]){"worker"};
    count += !count;
    for (size_t i = 0; i < count; i++) {
        if (!is_name(names[i])) {
            log_error("\"%s\" cannot name a worker's key; use letters, digits, . - and _, and not \"broker\"",
                      names[i]);
            return EXIT_USAGE;
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (!keys_make(arguments->arena, parent, names[i]))
            return EXIT_FAILURE;
        printf("%s/%s is for workers.\n", parent, names[i]);
    }
    printf(
        "%s/broker is for every broker; its allowed.txt lists the keys that may connect.\n"
        "Copy each folder to its hosts, and set carrel.keys to it there.\n",
        parent);
    return EXIT_SUCCESS;
}

const command_t keys_command = {{"keys", "DIR [NAME...]",
                                 "Makes the keys for brokers and workers that talk over TCP.\n"
                                 "Each NAME, or \"worker\", gets a key of its own. Run it again to add more.",
                                 NULL, 1, SIZE_MAX},
                                run};
