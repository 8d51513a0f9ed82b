// DSpace's JSON Web Tokens: signed with a secret of the site's and the person's session salt.
#ifndef REPOSITORY_TOKEN_H
#define REPOSITORY_TOKEN_H

#include "common/text.h"

#include <carrel/settings.h>

typedef enum { TOKEN_LOGIN, TOKEN_SHORT_LIVED, TOKEN_KINDS } token_kind_t;

// The settings jwt.login.* or jwt.shortLived.*.
typedef struct {
    const char *secret;         // NULL if there is none, and then no token is valid
    const char *encryption_key; // NULL if tokens are only signed
    bool compresses;
    int64_t lifetime_ms;
} token_keys_t;

typedef struct {
    const char *person;
    texts_t special_groups;
    const char *method; // how the person logged in; may be NULL
    int64_t expires;    // in Unix time
} token_claims_t;

// A token that is well-formed. Nothing in it is trusted before token_is_valid().
typedef struct {
    token_claims_t claims;
    const char *signed_part, *signature;
} token_t;

// The key of a secret that these tokens need and that is not set; NULL if all are.
const char *token_unset_secret(const carrel_settings_t *settings, arena_t *arena, token_kind_t kind);
// Generates the secrets that are not set. Logs what to do, and gives no `secret`, if it cannot.
token_keys_t token_keys(const carrel_settings_t *settings, arena_t *arena, token_kind_t kind);

// NULL if it cannot be made.
const char *token_make(arena_t *arena, const token_keys_t *keys, const token_claims_t *claims,
                       const char *salt);
bool token_parse(arena_t *arena, const token_keys_t *keys, const char *text, token_t *token);
// A blank salt, as a logout leaves it, makes every token invalid.
bool token_is_valid(arena_t *arena, const token_keys_t *keys, const token_t *token, const char *salt,
                    int64_t now);

const char *token_new_salt(arena_t *arena);

#endif
