// Any body reads the same whole and in pieces.
#include "unit/multipart_transcript.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    arena_t *arena = arena_new();
    const char *body = arena_copy(arena, data, size);
    const buffer_t *whole = transcript_of(arena, body, size, size + 1);
    const buffer_t *pieces = transcript_of(arena, body, size, 1 + size % 13);
    assert(whole->size == pieces->size && memcmp(whole->bytes, pieces->bytes, whole->size) == 0);
    multipart_is_form(body);
    multipart_new(arena, body, (multipart_hooks_t){0});
    arena_destroy(arena);
    return 0;
}
