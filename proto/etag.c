// The ETag of a JSON answer: the body's 128-bit XXH3 hash in hexadecimal.
#include "proto/etag.h"

#include "common/hex.h"
#include "common/text.h"

#include <xxhash.h>

char *etag_of(arena_t *arena, const char *body, size_t size) {
    XXH128_canonical_t hash;
    XXH128_canonicalFromHash(&hash, XXH3_128bits(body, size));
    char *tag = arena_alloc(arena, 2 * sizeof hash.digest + sizeof "\"\"");
    *tag = '"';
    *hex_write(tag + 1, hash.digest, sizeof hash.digest) = '"';
    return tag;
}

static const char *without_weakness(const char *tag) {
    return tag && text_after(tag, "W/") ? tag + strlen("W/") : tag;
}

bool etag_is_listed(const char *list, const char *tag, bool weakly) {
    const char *own = weakly ? without_weakness(tag) : tag;
    for (const char *at = list; *(at += strspn(at, ", \t")); at += strcspn(at, ", \t")) {
        const char *other = weakly ? without_weakness(at) : at;
        size_t size = strcspn(other, ", \t");
        if ((size == 1 && *at == '*') || (own && size == strlen(own) && memcmp(other, own, size) == 0))
            return true;
    }
    return false;
}
