// Any body, as a JSON Patch on metadata.
#include "unit/patching.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    arena_t *arena = arena_new();
    metadata_values_t values = {0};
    int status = patching_apply(arena, arena_copy(arena, bytes, size), size, &values);
    assert(status < 500);
    for (size_t i = 0; !status && i < values.count; i++)
        assert(values.at[i].field && values.at[i].text);
    arena_destroy(arena);
    return 0;
}
