// The broker's readers of a list of keys and of the upstream server's root document.
#include "broker/upstream_links.h"
#include "proto/keys.h"

#include <assert.h>
#include <jansson.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    arena_t *arena = arena_new();
    const char *text = arena_copy(arena, data, size);
    const char *description = upstream_links_describe(arena, (bytes_t){text, size}, "http://a");
    json_t *parsed = description ? json_loads(description, 0, NULL) : NULL;
    assert(!description || json_is_object(json_object_get(parsed, "links")));
    json_decref(parsed);
    for (uint8_t key[KEY_SIZE]; keys_parse_next(&text, key);)
        continue;
    arena_destroy(arena);
    return 0;
}
