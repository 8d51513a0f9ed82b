// Any line of a log gives no target, or one that is a path in printable ASCII.
#include "cli/compare/targets.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    arena_t *arena = arena_new();
    const char *target = NULL;
    if (targets_parse(arena, arena_copy(arena, data, size), (const char *[]){"/server", NULL}, &target) ==
        LINE_TARGET)
        for (const char *at = target; *at; at++)
            if (*target != '/' || *at <= ' ' || *at > '~')
                abort();
    arena_destroy(arena);
    return 0;
}
