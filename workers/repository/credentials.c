// Who a request says that it is from: its token, its address, and whom an administrator acts for.
#include "repository/credentials.h"

#include "common/log.h"
#include "common/settings.h"
#include "repository/caller.h"
#include "repository/csrf.h"
#include "repository/form.h"
#include "runtime/query.h"
#include "runtime/request.h"
#include "runtime/sql.h"

#include <strings.h>

typedef struct {
    arena_t *arena;
    methods_t methods;
    token_keys_t keys[TOKEN_KINDS];
    bool has_keys[TOKEN_KINDS];
    bool is_unshared[TOKEN_KINDS];
} setup_t;

// A Java backend makes up any secret that is not set, and only it can then verify its tokens.
static const char *unshared_secret(const carrel_settings_t *settings, arena_t *arena, token_kind_t kind) {
    return carrel_settings_text(settings, "carrel.upstream", NULL) ? token_unset_secret(settings, arena, kind)
                                                                   : NULL;
}

static void *setup_create(const carrel_settings_t *settings) {
    arena_t *arena = arena_new();
    setup_t *self = ARENA_NEW(arena, setup_t);
    *self = (setup_t){.arena = arena, .methods = methods_read(settings, arena, false)};
    for (token_kind_t kind = 0; kind < TOKEN_KINDS; kind++)
        self->is_unshared[kind] = unshared_secret(settings, arena, kind);
    return self;
}

static void setup_destroy(void *self) {
    arena_destroy(((setup_t *)self)->arena);
}

static const carrel_service_t setup_service = {setup_create, setup_destroy};

const methods_t *credentials_methods(carrel_request_t *request) {
    return &((setup_t *)carrel_request_service(request, &setup_service))->methods;
}

// They are read when first needed, so that a command that checks no token makes no secret.
const token_keys_t *credentials_keys(carrel_request_t *request, token_kind_t kind) {
    setup_t *setup = carrel_request_service(request, &setup_service);
    if (!setup->has_keys[kind])
        setup->keys[kind] = token_keys(carrel_request_settings(request), setup->arena, kind);
    setup->has_keys[kind] = true;
    return &setup->keys[kind];
}

static void add_group(arena_t *arena, texts_t *groups, const char *id) {
    for (size_t i = 0; i < groups->count; i++)
        if (text_equal(groups->at[i], id))
            return;
    *ARRAY_PUSH(arena, *groups) = id;
}

void credentials_add_groups(carrel_request_t *request, texts_t *groups, texts_t names) {
    if (!names.count)
        return;
    carrel_rows_t *rows =
        query_shared(request, "select uuid from epersongroup where name = any($1::text[]) order by uuid",
                     CARREL_VALUES(sql_array(request->arena, names.at, names.count)));
    for (size_t row = 0; row < carrel_rows_count(rows); row++)
        add_group(request->arena, groups, carrel_rows_text(rows, row, 0));
}

static const char *presented_token(carrel_request_t *request, token_kind_t *kind) {
    static const char scheme[] = "Bearer";
    const char *header = carrel_request_header(request, "Authorization");
    if (!text_is_blank(header)) {
        header += strncasecmp(header, scheme, strlen(scheme)) == 0 ? strlen(scheme) : 0;
        return text_trim(request->arena, header, strlen(header));
    }
    const char *cookie = form_cookie(request->arena, &request->message->headers, "Authorization-cookie");
    if (cookie)
        return cookie;
    *kind = TOKEN_SHORT_LIVED;
    return carrel_request_parameter(request, "authentication-token");
}

static credentials_t verified_token(carrel_request_t *request) {
    token_kind_t kind = TOKEN_LOGIN;
    const char *text = presented_token(request, &kind);
    const token_keys_t *keys = text ? credentials_keys(request, kind) : NULL;
    token_t token;
    if (!keys || !token_parse(request->arena, keys, text, &token))
        return (credentials_t){0};
    carrel_rows_t *salt = query_shared(request, "select session_salt from eperson where uuid = $1::uuid",
                                       CARREL_VALUES(token.claims.person));
    if (!token_is_valid(request->arena, keys, &token, carrel_rows_text(salt, 0, 0), time(NULL)))
        return (credentials_t){0};
    credentials_t self = {.person = token.claims.person, .claims = token.claims, .token_kind = kind};
    for (size_t i = 0; i < token.claims.special_groups.count; i++)
        add_group(request->arena, &self.special_groups, token.claims.special_groups.at[i]);
    return self;
}

static bool may_act_for(carrel_request_t *request, const credentials_t *self, const char *other) {
    if (!self->person)
        return carrel_fail(request, 401, "X-On-Behalf-Of needs the login of an administrator");
    if (!carrel_settings_boolean(carrel_request_settings(request), "webui.user.assumelogin", false))
        return carrel_fail(request, 400, "X-On-Behalf-Of is turned off (webui.user.assumelogin)");
    if (caller_with(request, self->person, &self->special_groups)->class != CALLER_ADMIN)
        return carrel_fail(request, 403, "X-On-Behalf-Of is only for administrators");
    if (!text_is_uuid(other) ||
        !carrel_rows_count(
            query_shared(request, "select from eperson where uuid = $1::uuid", CARREL_VALUES(other))))
        return carrel_fail(request, 400, "X-On-Behalf-Of must be the UUID of a person");
    if (caller_for(request, other)->class == CALLER_ADMIN)
        return carrel_fail(request, 400, "X-On-Behalf-Of cannot name an administrator");
    return true;
}

const credentials_t *credentials_of(carrel_request_t *request) {
    static const char key;
    credentials_t **slot = (credentials_t **)request_slot(request, &key);
    if (*slot)
        return *slot;
    request = request->outermost;
    credentials_t *self = *slot = ARENA_NEW(request->arena, credentials_t);
    *self = verified_token(request);
    credentials_add_groups(
        request, &self->special_groups,
        methods_groups_at(credentials_methods(request), request->arena, request->message->client));
    const char *other = carrel_request_header(request, "X-On-Behalf-Of");
    if (other) {
        self->person = may_act_for(request, self, other) ? text_lower(request->arena, other) : NULL;
        self->special_groups = (texts_t){0};
    }
    return self;
}

bool credentials_are_none(carrel_request_t *request) {
    return !presented_token(request, &(token_kind_t){TOKEN_LOGIN}) &&
           !credentials_of(request)->special_groups.count;
}

static void leave_unverifiable(carrel_request_t *request) {
    const setup_t *setup = carrel_request_service(request, &setup_service);
    token_kind_t kind = TOKEN_LOGIN;
    if ((setup->is_unshared[TOKEN_LOGIN] || setup->is_unshared[TOKEN_SHORT_LIVED]) &&
        presented_token(request, &kind) && setup->is_unshared[kind] && !verified_token(request).person)
        request_unserved(request, 503, "Only the Java backend can verify this token");
}

void credentials_admit(carrel_request_t *request) {
    leave_unverifiable(request);
    csrf_check(request);
    // Also a route that never asks for its caller must refuse one who may not act for another.
    if (!carrel_failed(request) && carrel_request_header(request, "X-On-Behalf-Of"))
        credentials_of(request);
}

bool credentials_prepare(const carrel_settings_t *settings) {
    arena_t *arena = arena_new();
    methods_read(settings, arena, true);
    bool is_ready = true;
    for (token_kind_t kind = 0; is_ready && kind < TOKEN_KINDS; kind++) {
        const char *key = unshared_secret(settings, arena, kind);
        if (key)
            log_warning(
                "%s is empty, so the Java backend must answer every request with such a token; set it "
                "in config/local.cfg and restart both",
                key);
        is_ready = token_keys(settings, arena, kind).secret;
    }
    arena_destroy(arena);
    return is_ready;
}
