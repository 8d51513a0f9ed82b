// What a worker type tells the broker about itself, from which the root document and OpenAPI are made.
#ifndef HAL_DESCRIPTION_H
#define HAL_DESCRIPTION_H

#include "runtime/runtime.h"

// JSON that lives as long as the runtime. docs/explorer.md lists its members, of which "links" is
// {rel: path below the server's URL}.
const char *description_of(runtime_t *runtime, const char *type);
// The same for all types that the runtime knows; whole, or with only "links".
const char *description_whole(runtime_t *runtime, arena_t *arena);
const char *description_links(runtime_t *runtime, arena_t *arena);

#endif
