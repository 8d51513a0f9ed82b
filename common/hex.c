// Bytes as lower-case hexadecimal text.
#include "common/hex.h"

#include "common/memory.h"

#include <limits.h>

static const size_t groups[] = {4, 2, 2, 2, 6}; // the bytes between a UUID's dashes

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
    for (size_t i = 0; i < COUNT_OF(groups); bytes += groups[i++]) {
        out = hex_write(out, bytes, groups[i]);
        *out++ = i + 1 < COUNT_OF(groups) ? '-' : '\0';
    }
}

// One more than each digit's value, and 0 for other characters. Branches would be unpredictable here.
static const unsigned char digit_values[UCHAR_MAX + 1] = {
    ['0'] = 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, ['A'] = 11, 12, 13, 14, 15, 16, ['a'] = 11, 12, 13, 14, 15, 16};

bool hex_read_uuid(const char *text, unsigned char *bytes) {
    const unsigned char *at = (const unsigned char *)text;
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        if (i && *at++ != '-')
            return false;
        for (size_t left = groups[i]; left; left--, at += 2) {
            if (!digit_values[at[0]] || !digit_values[at[1]])
                return false;
            *bytes++ = (unsigned char)((digit_values[at[0]] - 1) << 4 | (digit_values[at[1]] - 1));
        }
    }
    return true;
}
