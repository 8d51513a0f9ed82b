// Fuzzes the reader of IP ranges.
#include "common/network.h"
#include "common/arena.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    arena_t *arena = arena_new();
    network_t network;
    if (network_parse(arena_copy(arena, data, size), &network))
        assert(network_holds(&network, &network.base));
    arena_destroy(arena);
    return 0;
}
