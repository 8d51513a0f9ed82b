// Any bytes are refused, or are a message that survives the wire.
#include "proto/message.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    arena_t *arena = arena_new();
    message_t message;
    if (!message_decode(&message, arena, (const char *)data, size)) {
        buffer_t *wire = buffer_in(arena);
        message_encode(&message, wire);
        const char *problem = message_decode(&message, arena, wire->bytes, wire->size);
        assert(!problem);
    }
    arena_destroy(arena);
    return 0;
}
