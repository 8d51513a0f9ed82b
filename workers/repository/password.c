// Makes and verifies password hashes in DSpace's form.
#include "repository/password.h"

#include "common/hex.h"
#include "common/text.h"
#include "repository/secret.h"

#include <openssl/evp.h>

enum { SALT_BYTES = 16, LONGEST_SALT = 128, ROUNDS = 1024 };

static const char default_algorithm[] = "SHA-512";

typedef struct {
    unsigned char bytes[EVP_MAX_MD_SIZE];
    unsigned size; // 0 if the algorithm is unknown
} digest_t;

static digest_t digest_of(const char *algorithm, int rounds, const unsigned char *salt, size_t salt_size,
                          const char *text) {
    digest_t digest = {0};
    EVP_MD *method = EVP_MD_fetch(NULL, algorithm, NULL);
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    bool is_good = method && context && EVP_DigestInit_ex(context, method, NULL) &&
                   EVP_DigestUpdate(context, salt, salt_size) &&
                   EVP_DigestUpdate(context, text, strlen(text)) &&
                   EVP_DigestFinal_ex(context, digest.bytes, &digest.size);
    for (int round = 1; is_good && round < rounds; round++)
        is_good = EVP_DigestInit_ex(context, method, NULL) &&
                  EVP_DigestUpdate(context, digest.bytes, digest.size) &&
                  EVP_DigestFinal_ex(context, digest.bytes, &digest.size);
    EVP_MD_CTX_free(context);
    EVP_MD_free(method);
    return is_good ? digest : (digest_t){0};
}

password_t password_make(arena_t *arena, const carrel_settings_t *settings, const char *text) {
    const char *algorithm =
        settings
            ? carrel_settings_text(settings, "authentication-password.digestAlgorithm", default_algorithm)
            : default_algorithm;
    unsigned char salt[SALT_BYTES];
    secret_random(salt, sizeof salt);
    digest_t digest = digest_of(algorithm, ROUNDS, salt, sizeof salt, text);
    if (!digest.size)
        digest = digest_of(algorithm = default_algorithm, ROUNDS, salt, sizeof salt, text);
    return (password_t){hex_text(arena, digest.bytes, digest.size), hex_text(arena, salt, sizeof salt),
                        algorithm};
}

static bool read_hex(const char *text, unsigned char *bytes, size_t room, size_t *size) {
    *size = 0;
    return !text || !*text || OPENSSL_hexstr2buf_ex(bytes, room, size, text, '\0');
}

bool password_matches(const password_t *stored, const char *text) {
    unsigned char salt[LONGEST_SALT];
    unsigned char hash[EVP_MAX_MD_SIZE];
    size_t salt_size = 0;
    size_t hash_size = 0;
    bool is_usable = read_hex(stored->salt, salt, sizeof salt, &salt_size) &&
                     read_hex(stored->hash, hash, sizeof hash, &hash_size) && hash_size;
    bool is_named = !text_is_blank(stored->algorithm);
    digest_t digest = digest_of(is_named ? stored->algorithm : default_algorithm, ROUNDS, salt,
                                is_usable ? salt_size : 0, text);
    if (!is_named) // DSpace before version 3 stored one round of MD5, without a salt
        digest = digest_of("MD5", 1, salt, 0, text);
    return is_usable && digest.size == hash_size && CRYPTO_memcmp(digest.bytes, hash, hash_size) == 0;
}
