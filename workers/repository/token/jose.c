// The encodings that signed and encrypted tokens share.
#include "repository/token/jose.h"

#include <openssl/evp.h>

char *jose_encode(arena_t *arena, const void *bytes, size_t size) {
    char *text = arena_alloc(arena, (size + 2) / 3 * 4 + 1);
    EVP_EncodeBlock((unsigned char *)text, bytes, (int)size);
    text[strcspn(text, "=")] = '\0';
    for (char *at = text; (at = strpbrk(at, "+/"));)
        *at = *at == '+' ? '-' : '_';
    return text;
}

bytes_t jose_decode(arena_t *arena, bytes_t text) {
    size_t padded_size = (text.size + 3) / 4 * 4;
    char *padded = arena_alloc(arena, padded_size + 1);
    memset(padded, 'A', padded_size);
    memcpy(padded, text.bytes, text.size);
    for (char *at = padded; (at = strpbrk(at, "-_"));)
        *at = *at == '-' ? '+' : '/';
    char *bytes = arena_alloc(arena, padded_size + 1);
    size_t size = text.size * 3 / 4;
    EVP_DecodeBlock((unsigned char *)bytes, (const unsigned char *)padded, (int)padded_size);
    bytes[size] = '\0';
    // OpenSSL is lenient, so the test is whether the bytes encode to the same text.
    const char *again = jose_encode(arena, bytes, size);
    bool is_exact = strlen(again) == text.size && memcmp(again, text.bytes, text.size) == 0;
    return is_exact ? (bytes_t){bytes, size} : (bytes_t){0};
}

bool jose_split(const char *text, bytes_t *parts, size_t count) {
    for (size_t i = 0; i < count; i++) {
        parts[i] = (bytes_t){text, strcspn(text, ".")};
        text += parts[i].size;
        if (!*text++)
            return i + 1 == count;
    }
    return false;
}

static void release(void *json) {
    json_decref(json);
}

const json_t *jose_object(arena_t *arena, bytes_t part) {
    bytes_t text = jose_decode(arena, part);
    json_t *json = text.bytes ? json_loadb(text.bytes, text.size, JSON_REJECT_DUPLICATES, NULL) : NULL;
    arena_on_free(arena, release, json);
    return json_is_object(json) ? json : NULL;
}

const char *jose_text(const json_t *object, const char *name) {
    return json_string_value(json_object_get(object, name));
}
