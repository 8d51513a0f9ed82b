// Encrypts a signed token as DSpace does (RFC 7516).
#include "repository/token/envelope.h"

#include "repository/secret.h"
#include "repository/token/jose.h"

#include <openssl/evp.h>
#define ZLIB_CONST
#include <zlib.h>

enum { HEADER, WRAPPED_KEY, NONCE, CONTENT, TAG, PARTS };
enum { NONCE_BYTES = 12, TAG_BYTES = 16, RAW_DEFLATE = -MAX_WBITS, DEFLATE_MEMORY = 8 };

static bytes_t run_zlib(arena_t *arena, bytes_t input, bool deflates) {
    char *output = arena_alloc(arena, LONGEST_TOKEN + 1);
    z_stream stream = {.next_in = (const Bytef *)input.bytes,
                       .avail_in = (uInt)input.size,
                       .next_out = (Bytef *)output,
                       .avail_out = LONGEST_TOKEN};
    if ((deflates ? deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, RAW_DEFLATE, DEFLATE_MEMORY,
                                 Z_DEFAULT_STRATEGY)
                  : inflateInit2(&stream, RAW_DEFLATE)) != Z_OK)
        return (bytes_t){0};
    bool is_whole = (deflates ? deflate : inflate)(&stream, Z_FINISH) == Z_STREAM_END;
    (deflates ? deflateEnd : inflateEnd)(&stream);
    return is_whole ? (bytes_t){output, stream.total_out} : (bytes_t){0};
}

// `tag` is written when encrypting, and checked when decrypting.
static bytes_t run_cipher(arena_t *arena, const char *key, const void *nonce, bytes_t header, bytes_t input,
                          void *tag, bool encrypts) {
    unsigned char *output = arena_alloc(arena, input.size + 1);
    int size = 0;
    EVP_CIPHER_CTX *cipher = EVP_CIPHER_CTX_new();
    bool is_good =
        cipher &&
        EVP_CipherInit_ex(cipher, EVP_aes_128_gcm(), NULL, (const unsigned char *)key, nonce, encrypts) &&
        EVP_CipherUpdate(cipher, NULL, &size, (const unsigned char *)header.bytes, (int)header.size) &&
        EVP_CipherUpdate(cipher, output, &size, (const unsigned char *)input.bytes, (int)input.size) &&
        (encrypts || EVP_CIPHER_CTX_ctrl(cipher, EVP_CTRL_GCM_SET_TAG, TAG_BYTES, tag)) &&
        EVP_CipherFinal_ex(cipher, output + input.size, &size) > 0 &&
        (!encrypts || EVP_CIPHER_CTX_ctrl(cipher, EVP_CTRL_GCM_GET_TAG, TAG_BYTES, tag));
    EVP_CIPHER_CTX_free(cipher);
    return is_good ? (bytes_t){(const char *)output, input.size} : (bytes_t){0};
}

const char *envelope_seal(arena_t *arena, const char *key, bool compresses, const char *content) {
    const char *json = arena_format(arena, "{%s\"cty\":\"JWT\",\"enc\":\"A128GCM\",\"alg\":\"dir\"}",
                                    compresses ? "\"zip\":\"DEF\"," : "");
    const char *header = jose_encode(arena, json, strlen(json));
    unsigned char nonce[NONCE_BYTES];
    unsigned char tag[TAG_BYTES];
    secret_random(nonce, sizeof nonce);
    bytes_t bytes = {content, strlen(content)};
    if (compresses)
        bytes = run_zlib(arena, bytes, true);
    if (bytes.bytes)
        bytes = run_cipher(arena, key, nonce, (bytes_t){header, strlen(header)}, bytes, tag, true);
    if (!bytes.bytes)
        return NULL;
    return arena_format(arena, "%s..%s.%s.%s", header, jose_encode(arena, nonce, sizeof nonce),
                        jose_encode(arena, bytes.bytes, bytes.size), jose_encode(arena, tag, sizeof tag));
}

const char *envelope_open(arena_t *arena, const char *key, const char *envelope) {
    bytes_t parts[PARTS];
    if (!jose_split(envelope, parts, PARTS))
        return NULL;
    const json_t *header = jose_object(arena, parts[HEADER]);
    bytes_t nonce = jose_decode(arena, parts[NONCE]);
    bytes_t tag = jose_decode(arena, parts[TAG]);
    bytes_t bytes = jose_decode(arena, parts[CONTENT]);
    if (!text_equal(jose_text(header, "alg"), "dir") || !text_equal(jose_text(header, "enc"), "A128GCM") ||
        parts[WRAPPED_KEY].size || nonce.size != NONCE_BYTES || tag.size != TAG_BYTES || !bytes.size)
        return NULL;
    bytes = run_cipher(arena, key, nonce.bytes, parts[HEADER], bytes, (void *)tag.bytes, false);
    if (bytes.bytes && text_equal(jose_text(header, "zip"), "DEF"))
        bytes = run_zlib(arena, bytes, false);
    return bytes.bytes;
}
