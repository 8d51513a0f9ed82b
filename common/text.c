// Questions about text, and small conversions of it.
#include "common/text.h"

#include "common/hex.h"
#include "common/memory.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <utf8proc.h>

const char *text_after(const char *text, const char *prefix) {
    size_t size = strlen(prefix);
    return text && strncmp(text, prefix, size) == 0 ? text + size : NULL;
}

bool text_is_blank(const char *text) {
    return !text || !text[strspn(text, " \t\n\v\f\r")];
}

bool text_is_utf8(const char *text, size_t size) {
    for (size_t at = 0; at < size;) {
        utf8proc_int32_t code_point = (unsigned char)text[at];
        utf8proc_ssize_t length = 1;
        if (code_point >= 0x80)
            length = utf8proc_iterate((const uint8_t *)text + at, (utf8proc_ssize_t)(size - at), &code_point);
        if (length < 1 || code_point == 0)
            return false;
        at += (size_t)length;
    }
    return true;
}

bool text_is_uuid(const char *text) {
    unsigned char bytes[UUID_BYTES];
    return text && hex_read_uuid(text, bytes) && !text[UUID_CHARACTERS];
}

bool text_in(const char *const *list, const char *text) {
    for (; *list; list++)
        if (text_equal(*list, text))
            return true;
    return false;
}

bool text_to_integer(const char *text, int64_t *value) {
    if (!text || !isdigit((unsigned char)text[*text == '-' || *text == '+']))
        return false;
    char *end;
    errno = 0;
    long long parsed = strtoll(text, &end, 10);
    if (errno || *end)
        return false;
    *value = parsed;
    return true;
}

bool text_to_boolean(const char *text, bool *value) {
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (size_t i = 0; text && i < COUNT_OF(words); i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *value = i % 2;
            return true;
        }
    }
    return false;
}

char *text_trim(arena_t *arena, const char *text, size_t size) {
    for (; size && isspace((unsigned char)*text); size--)
        text++;
    while (size && isspace((unsigned char)text[size - 1]))
        size--;
    return arena_copy(arena, text, size);
}

texts_t text_split(arena_t *arena, const char *text, const char *separators) {
    texts_t parts = {0};
    while (text && *text) {
        size_t size = strcspn(text, separators);
        const char *part = text_trim(arena, text, size);
        if (*part)
            *ARRAY_PUSH(arena, parts) = part;
        text += size + (text[size] != '\0');
    }
    return parts;
}

char *text_lower(arena_t *arena, const char *text) {
    char *lower = arena_copy(arena, text, strlen(text));
    for (char *at = lower; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return lower;
}
