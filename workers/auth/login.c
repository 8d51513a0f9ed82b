// Gives out tokens, and ends them.
#include "auth/auth.h"
#include "auth/throttle.h"
#include "common/log.h"
#include "repository/credentials.h"
#include "repository/csrf.h"
#include "repository/form.h"
#include "repository/password.h"
#include "runtime/request.h"

#include <inttypes.h>

#define MAY_WRITE "has_table_privilege('eperson', 'update')"

static const char password_method[] = "password";

static const char account_sql[] =
    "select uuid, password, salt, digest_algorithm, can_log_in and require_certificate is not true, " MAY_WRITE
    " from eperson where email = lower($1)";

enum { PERSON, HASH, SALT, ALGORITHM, MAY_LOG_IN, IS_WRITABLE };

// As in DSpace, all of a person's sessions share one salt, which is replaced once they have all expired.
static const char visit_sql[] =
    "update eperson set last_active = now() at time zone 'UTC', session_salt = case"
    "    when btrim(session_salt) <> ''"
    "         and now() at time zone 'UTC' - last_active <= $3::bigint * interval '1 ms' then session_salt"
    "    else $2 end "
    "where uuid = $1::uuid returning session_salt";

static const char first_salt_sql[] =
    "update eperson set session_salt = coalesce(nullif(btrim(session_salt), ''), $2) "
    "where uuid = $1::uuid returning session_salt";

static void refuse_read_only(carrel_request_t *request) {
    carrel_fail(request, 503,
                "Starting and ending a session change the table eperson, which Carrel's database role may "
                "not update");
}

// Without the right to write, a salt that is already there still serves.
static const char *salt_for(carrel_request_t *request, const char *person, token_kind_t kind) {
    carrel_rows_t *rows =
        carrel_query(request, "select session_salt, " MAY_WRITE " from eperson where uuid = $1::uuid",
                     CARREL_VALUES(person));
    const char *salt = carrel_rows_text(rows, 0, 0);
    bool may_write = carrel_rows_boolean(rows, 0, 1);
    if (!text_is_blank(salt) && (kind == TOKEN_SHORT_LIVED || !may_write))
        return salt;
    if (!may_write) {
        refuse_read_only(request);
        return NULL;
    }
    const char *fresh = token_new_salt(request->arena);
    const char *lifetime =
        arena_format(request->arena, "%" PRId64, credentials_keys(request, kind)->lifetime_ms);
    rows = kind == TOKEN_LOGIN ? carrel_query(request, visit_sql, CARREL_VALUES(person, fresh, lifetime))
                               : carrel_query(request, first_salt_sql, CARREL_VALUES(person, fresh));
    return carrel_rows_text(rows, 0, 0);
}

// NULL if the request has failed.
static const char *issue(carrel_request_t *request, token_kind_t kind, token_claims_t claims) {
    const token_keys_t *keys = credentials_keys(request, kind);
    const char *salt = salt_for(request, claims.person, kind);
    claims.expires = time(NULL) + (keys->lifetime_ms + 999) / 1000;
    const char *token = token_make(request->arena, keys, &claims, salt);
    if (!token)
        carrel_fail(request, 503, "There is no secret to sign tokens with; the server's log has the cause");
    carrel_reply_header(request, "Cache-Control", "no-store");
    return carrel_failed(request) ? NULL : token;
}

static void refuse_login(carrel_request_t *request) {
    const char *hint = form_field(request, "user") && form_field(request, "password")
                           ? ""
                           : " Send a valid token, or a form with user and password, URL-encoded as UTF-8.";
    status_challenge(request);
    carrel_fail(request, 401, "Authentication failed!%s", hint);
}

static void replace_old_hash(carrel_request_t *request, const char *person, const char *text) {
    password_t fresh = password_make(request->arena, carrel_request_settings(request), text);
    carrel_query(request,
                 "update eperson set password = $2, salt = $3, digest_algorithm = $4 where uuid = $1::uuid",
                 CARREL_VALUES(person, fresh.hash, fresh.salt, fresh.algorithm));
}

// The person whom the form names, if the password is right.
static const char *check_password(carrel_request_t *request) {
    const char *user = form_field(request, "user");
    const char *text = form_field(request, "password");
    if (!user || !text || !credentials_methods(request)->has_password)
        return NULL;
    carrel_rows_t *rows = carrel_query(request, account_sql, CARREL_VALUES(user));
    carrel_rows_t *folded = carrel_query(request, "select lower($1)", CARREL_VALUES(user));
    user = carrel_rows_text(folded, 0, 0); // every spelling that finds the account counts as one
    if (!user || !throttle_attempt(request, user))
        return NULL;
    const char *person = carrel_rows_text(rows, 0, PERSON);
    password_t stored = {carrel_rows_text(rows, 0, HASH), carrel_rows_text(rows, 0, SALT),
                         carrel_rows_text(rows, 0, ALGORITHM)};
    if (!password_matches(&stored, text) || !carrel_rows_boolean(rows, 0, MAY_LOG_IN)) {
        // Not the user's name, since people type their password there by mistake.
        log_info("a login from %s failed", request->message->client ? request->message->client : "nowhere");
        return NULL;
    }
    throttle_forgive(request, user);
    if (text_is_blank(stored.algorithm) && carrel_rows_boolean(rows, 0, IS_WRITABLE))
        replace_old_hash(request, person, text);
    return person;
}

// Carrel can work out the groups of its own methods again; those of any other are carried over.
static token_claims_t renewed(carrel_request_t *request, token_claims_t claims) {
    texts_t names = methods_groups_at(credentials_methods(request), request->arena, request->message->client);
    const char *group = carrel_settings_text(carrel_request_settings(request),
                                             "authentication-password.login.specialgroup", NULL);
    if (text_equal(claims.method, password_method)) {
        claims.special_groups = (texts_t){0};
        if (group)
            *ARRAY_PUSH(request->arena, names) = group;
    }
    credentials_add_groups(request, &claims.special_groups, names);
    return claims;
}

static bool may_get_tokens(carrel_request_t *request) {
    request->is_unchanged = true;
    return text_is_blank(carrel_request_parameter(request, "authentication-token")) ||
           carrel_fail(request, 403, "A short-lived token cannot be used to get another token");
}

static bool may_still_log_in(carrel_request_t *request, const char *person) {
    return carrel_rows_boolean(
        carrel_query(request, "select can_log_in from eperson where uuid = $1::uuid", CARREL_VALUES(person)),
        0, 0);
}

void login_answer(carrel_request_t *request) {
    if (!may_get_tokens(request))
        return;
    token_claims_t claims = credentials_of(request)->claims;
    if (!claims.person || !may_still_log_in(request, claims.person))
        claims = (token_claims_t){.person = check_password(request), .method = password_method};
    if (!claims.person) {
        refuse_login(request);
        return;
    }
    const char *token = issue(request, TOKEN_LOGIN, renewed(request, claims));
    if (!token)
        return;
    carrel_reply_status(request, 200);
    carrel_reply_header(request, "Authorization", arena_format(request->arena, "Bearer %s", token));
    // The Java backend hands over a login by redirect in this cookie, which is good for one use.
    if (form_cookie(request->arena, &request->message->headers, "Authorization-cookie"))
        carrel_reply_header(request, "Set-Cookie",
                            "Authorization-cookie=; Max-Age=0; Secure; HttpOnly; SameSite=None");
    csrf_send(request, NULL);
}

void login_end(carrel_request_t *request) {
    const credentials_t *credentials = credentials_of(request);
    request->is_unchanged = true;
    if (credentials->claims.person && credentials->token_kind == TOKEN_LOGIN) {
        if (!carrel_rows_boolean(carrel_query(request, "select " MAY_WRITE, CARREL_NO_VALUES), 0, 0))
            refuse_read_only(request);
        carrel_query(request, "update eperson set session_salt = '' where uuid = $1::uuid",
                     CARREL_VALUES(credentials->claims.person));
    }
    csrf_send(request, NULL);
}

void login_short_lived(carrel_request_t *request) {
    const credentials_t *credentials = credentials_of(request);
    if (!credentials->person)
        carrel_deny(request);
    if (carrel_failed(request) || !may_get_tokens(request))
        return;
    token_claims_t claims = {credentials->person, credentials->special_groups, credentials->claims.method};
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_text(json, "token", issue(request, TOKEN_SHORT_LIVED, claims));
    carrel_json_text(json, "type", "shortlivedtoken");
    carrel_json_open(json, "_links");
    carrel_json_link(json, "self", request_url(request, "/api/authn/shortlivedtokens"));
    carrel_json_close(json);
    carrel_json_close(json);
}
