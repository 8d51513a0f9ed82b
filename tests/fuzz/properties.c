// Fuzzes the reader of .cfg files, from their bytes on.
#include "common/properties.h"
#include "common/encoding.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    arena_t *arena = arena_new();
    buffer_t *file = buffer_in(arena);
    buffer_add(file, data, size);
    properties_t properties = {0};
    if (encoding_to_utf8(file))
        properties_parse(arena, buffer_text(file), file->size, &properties, &(size_t){0});
    for (size_t i = 0; i < properties.count; i++)
        assert(text_is_utf8(properties.at[i].whole, strlen(properties.at[i].whole)));
    arena_destroy(arena);
    return 0;
}
