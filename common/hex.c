// Bytes as lower-case hexadecimal text.
#include "common/hex.h"

#include "common/memory.h"

char *hex_write(char *out, const void *bytes, size_t size) {
    static const char digits[] = "0123456789abcdef";
    for (const unsigned char *at = bytes; size--; at++) {
        *out++ = digits[*at >> 4];
        *out++ = digits[*at & 15];
    }
    return out;
}

char *hex_text(arena_t *arena, const void *bytes, size_t size) {
    char *text = arena_alloc(arena, 2 * size + 1);
    *hex_write(text, bytes, size) = '\0';
    return text;
}

void hex_write_uuid(char *out, const unsigned char *bytes) {
    static const size_t groups[] = {4, 2, 2, 2, 6};
    for (size_t i = 0; i < COUNT_OF(groups); bytes += groups[i++]) {
        out = hex_write(out, bytes, groups[i]);
        *out++ = i + 1 < COUNT_OF(groups) ? '-' : '\0';
    }
}
