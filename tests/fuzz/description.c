// Makes an OpenAPI document with any bytes as an outside worker type's description.
#include "hal/openapi.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    arena_t *arena = arena_new();
    openapi_source_t source = {"Site", "http://localhost/server", "{}"};
    pairs_add(&source.others, arena, "outside", arena_copy(arena, bytes, size));
    if (!openapi_document(arena, &source))
        abort();
    arena_destroy(arena);
    return 0;
}
