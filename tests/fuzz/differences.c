// Any two answers can be compared, and none differs from itself. A NUL in the input parts the two.
#include "cli/compare/differences.h"

#include <stdlib.h>

static size_t count_differences(arena_t *arena, const char *a, const char *b) {
    // The hashes differ, so that the bodies are read.
    answer_t of_a = {NULL, "http://a", 200, "application/json", "", "", a, strlen(a), 1};
    answer_t of_b = {NULL, "http://b", 200, "application/json", "", "", b, strlen(b), 2};
    return differences_find(arena, "/?sort=a.b", &of_a, &of_b, (const char *[]){NULL}).count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    arena_t *arena = arena_new();
    const char *a = arena_copy(arena, data, size);
    count_differences(arena, a, strlen(a) < size ? a + strlen(a) + 1 : "{}");
    if (text_is_utf8(a, strlen(a)) && count_differences(arena, a, a))
        abort();
    arena_destroy(arena);
    return 0;
}
