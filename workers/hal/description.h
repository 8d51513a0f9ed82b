// What a worker type tells the broker about itself, from which the root document is made.
#ifndef HAL_DESCRIPTION_H
#define HAL_DESCRIPTION_H

#include "runtime/runtime.h"

// JSON that lives as long as the runtime: {"links": {rel: path below the server's URL}}.
const char *description_of(runtime_t *runtime, const char *type);
// The same with only "links", for all types that the runtime knows.
const char *description_links(runtime_t *runtime, arena_t *arena);

#endif
