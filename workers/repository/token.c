// DSpace's JSON Web Tokens.
#include "repository/token.h"

#include "common/json.h"
#include "common/log.h"
#include "repository/secret.h"
#include "repository/token/envelope.h"
#include "repository/token/jose.h"

#include <openssl/hmac.h>
#include <openssl/sha.h>

enum { HEADER, CLAIMS, SIGNATURE, PARTS };
enum { SALT_BYTES = 24, LOGIN_LIFETIME_MS = 1800000, SHORT_LIFETIME_MS = 2000 };

static const char *prefix_of(token_kind_t kind) {
    return kind == TOKEN_LOGIN ? "jwt.login" : "jwt.shortLived";
}

static bool encrypts(const carrel_settings_t *settings, arena_t *arena, token_kind_t kind) {
    return carrel_settings_boolean(settings, arena_format(arena, "%s.encryption.enabled", prefix_of(kind)),
                                   false);
}

const char *token_unset_secret(const carrel_settings_t *settings, arena_t *arena, token_kind_t kind) {
    const char *key = arena_format(arena, "%s.token.secret", prefix_of(kind));
    if (!text_is_blank(carrel_settings_text(settings, key, NULL)) && encrypts(settings, arena, kind))
        key = arena_format(arena, "%s.encryption.secret", prefix_of(kind));
    return text_is_blank(carrel_settings_text(settings, key, NULL)) ? key : NULL;
}

token_keys_t token_keys(const carrel_settings_t *settings, arena_t *arena, token_kind_t kind) {
    const char *prefix = prefix_of(kind);
    const char *key = arena_format(arena, "%s.token.secret", prefix);
    const char *secret = carrel_settings_text(settings, key, NULL);
    token_keys_t keys = {
        .secret = text_is_blank(secret) ? secret_generated(settings, arena, key) : secret,
        .compresses =
            carrel_settings_boolean(settings, arena_format(arena, "%s.compression.enabled", prefix), false),
        .lifetime_ms = carrel_settings_integer(settings, arena_format(arena, "%s.token.expiration", prefix),
                                               kind == TOKEN_LOGIN ? LOGIN_LIFETIME_MS : SHORT_LIFETIME_MS),
    };
    if (!encrypts(settings, arena, kind))
        return keys;
    key = arena_format(arena, "%s.encryption.secret", prefix);
    keys.encryption_key = carrel_settings_text(settings, key, NULL);
    if (text_is_blank(keys.encryption_key)) {
        const char *digits = secret_generated(settings, arena, key);
        keys.encryption_key = digits ? (const char *)SHA256((const unsigned char *)digits, strlen(digits),
                                                            arena_alloc(arena, SHA256_DIGEST_LENGTH))
                                     : NULL;
    } else if (strlen(keys.encryption_key) != ENVELOPE_KEY_BYTES) {
        log_error("%s must be exactly %d bytes long, as in DSpace, or empty", key, ENVELOPE_KEY_BYTES);
        keys.encryption_key = NULL;
    }
    return keys.encryption_key ? keys : (token_keys_t){0};
}

static const char *signature_of(arena_t *arena, const token_keys_t *keys, const char *salt,
                                const char *text) {
    if (!keys->secret || text_is_blank(salt))
        return NULL;
    const char *key = arena_format(arena, "%s%s", keys->secret, salt);
    unsigned char digest[SHA256_DIGEST_LENGTH];
    return HMAC(EVP_sha256(), key, (int)strlen(key), (const unsigned char *)text, strlen(text), digest, NULL)
               ? jose_encode(arena, digest, sizeof digest)
               : NULL;
}

static const char *encode_claims(arena_t *arena, const token_claims_t *claims) {
    carrel_json_t json = {.out = buffer_in(arena)};
    carrel_json_open(&json, NULL);
    carrel_json_text(&json, "eid", claims->person);
    carrel_json_open_array(&json, "sg");
    for (size_t i = 0; i < claims->special_groups.count; i++)
        carrel_json_text(&json, NULL, claims->special_groups.at[i]);
    carrel_json_close_array(&json);
    carrel_json_integer(&json, "exp", claims->expires);
    if (claims->method)
        carrel_json_text(&json, "authenticationMethod", claims->method);
    carrel_json_close(&json);
    return jose_encode(arena, json.out->bytes, json.out->size);
}

const char *token_make(arena_t *arena, const token_keys_t *keys, const token_claims_t *claims,
                       const char *salt) {
    static const char header[] = "{\"alg\":\"HS256\"}";
    const char *signed_part = arena_format(arena, "%s.%s", jose_encode(arena, header, strlen(header)),
                                           encode_claims(arena, claims));
    const char *signature = signature_of(arena, keys, salt, signed_part);
    if (!signature)
        return NULL;
    const char *token = arena_format(arena, "%s.%s", signed_part, signature);
    return keys->encryption_key ? envelope_seal(arena, keys->encryption_key, keys->compresses, token) : token;
}

static bool read_claims(arena_t *arena, const json_t *json, token_claims_t *claims) {
    const char *person = jose_text(json, "eid");
    const json_t *expires = json_object_get(json, "exp");
    if (!person || !text_is_uuid(person) || !json_is_integer(expires))
        return false;
    *claims = (token_claims_t){.person = text_lower(arena, person),
                               .method = jose_text(json, "authenticationMethod"),
                               .expires = json_integer_value(expires)};
    const json_t *groups = json_object_get(json, "sg");
    for (size_t i = 0; i < json_array_size(groups); i++) {
        const char *group = json_string_value(json_array_get(groups, i));
        if (!group || !text_is_uuid(group))
            return false;
        *ARRAY_PUSH(arena, claims->special_groups) = text_lower(arena, group);
    }
    return true;
}

bool token_parse(arena_t *arena, const token_keys_t *keys, const char *text, token_t *token) {
    if (!keys->secret || strlen(text) > LONGEST_TOKEN)
        return false;
    if (keys->encryption_key)
        text = envelope_open(arena, keys->encryption_key, text);
    bytes_t parts[PARTS];
    if (!text || !jose_split(text, parts, PARTS))
        return false;
    const json_t *header = jose_object(arena, parts[HEADER]);
    token->signature = parts[SIGNATURE].bytes;
    token->signed_part = arena_copy(arena, text, (size_t)(token->signature - text) - 1);
    return text_equal(jose_text(header, "alg"), "HS256") && !json_object_get(header, "crit") &&
           read_claims(arena, jose_object(arena, parts[CLAIMS]), &token->claims);
}

bool token_is_valid(arena_t *arena, const token_keys_t *keys, const token_t *token, const char *salt,
                    int64_t now) {
    return secret_equal(signature_of(arena, keys, salt, token->signed_part), token->signature) &&
           now < token->claims.expires;
}

const char *token_new_salt(arena_t *arena) {
    unsigned char bytes[SALT_BYTES];
    secret_random(bytes, sizeof bytes);
    return jose_encode(arena, bytes, sizeof bytes);
}
