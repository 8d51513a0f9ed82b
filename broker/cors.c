// Cross-origin requests.
#include "broker/cors.h"

#include "common/settings.h"

#include <strings.h>

static const char allowed_headers[] =
    "Accept, Authorization, Content-Type, Origin, X-On-Behalf-Of, X-Requested-With, "
    "X-XSRF-TOKEN, X-CORRELATION-ID, X-REFERRER, x-captcha-payload, If-Match, "
    "If-None-Match, Range";
static const char exposed_headers[] =
    "Authorization, DSPACE-XSRF-TOKEN, Location, WWW-Authenticate, ETag, "
    "Retry-After, X-Request-Id";

typedef enum { ORIGIN_REFUSED, ORIGIN_ANY, ORIGIN_LISTED } origin_t;

static const char *setting_for(const carrel_settings_t *settings, const exchange_t *exchange,
                               const char *name) {
    bool is_signposting = text_after(exchange->request.path, "/signposting/") &&
                          settings_has(settings, "signposting.cors.allowed-origins");
    return arena_format(exchange->arena, "%s.cors.%s", is_signposting ? "signposting" : "rest", name);
}

// An origin has no path, though a URL in the settings may.
static bool is_origin_of(const char *origin, const char *url) {
    size_t size = strlen(origin);
    return strstr(origin, "://") && strncasecmp(origin, url, size) == 0 && (!url[size] || url[size] == '/');
}

static origin_t judge(const carrel_settings_t *settings, const exchange_t *exchange, const char *origin) {
    const char *const *allowed =
        carrel_settings_list(settings, setting_for(settings, exchange, "allowed-origins"));
    for (const char *const *url = allowed; *url; url++)
        if (is_origin_of(origin, *url))
            return ORIGIN_LISTED;
    return text_in(allowed, "*") ? ORIGIN_ANY : ORIGIN_REFUSED;
}

static bool is_same_origin(const carrel_settings_t *settings, const exchange_t *exchange,
                           const char *origin) {
    const char *host = strstr(origin, "://");
    return is_origin_of(origin, settings_server_url(settings)) ||
           (host && text_equal(host + strlen("://"), exchange_header(exchange, "Host")));
}

bool cors_is_preflight(const exchange_t *exchange) {
    return text_equal(exchange->request.method, "OPTIONS") && exchange_header(exchange, "Origin") &&
           exchange_header(exchange, "Access-Control-Request-Method");
}

bool cors_answers(const carrel_settings_t *settings, exchange_t *exchange) {
    const char *origin = exchange_header(exchange, "Origin");
    if (!origin)
        return false;
    if (judge(settings, exchange, origin) == ORIGIN_REFUSED && !is_same_origin(settings, exchange, origin)) {
        exchange_set_error(exchange, 403, "Invalid CORS request: the origin is not in %s",
                           setting_for(settings, exchange, "allowed-origins"));
        return true;
    }
    if (!cors_is_preflight(exchange))
        return false;
    exchange->reply.status = 200;
    exchange_add_header(exchange, "Access-Control-Allow-Methods",
                        exchange_header(exchange, "Access-Control-Request-Method"));
    exchange_add_header(exchange, "Access-Control-Allow-Headers", allowed_headers);
    exchange_add_header(exchange, "Access-Control-Max-Age", "1800");
    return true;
}

void cors_add_headers(const carrel_settings_t *settings, exchange_t *exchange) {
    exchange_add_header(exchange, "Vary", "Origin");
    const char *origin = exchange_header(exchange, "Origin");
    origin_t verdict = origin ? judge(settings, exchange, origin) : ORIGIN_REFUSED;
    if (verdict == ORIGIN_REFUSED)
        return;
    exchange_add_header(exchange, "Access-Control-Allow-Origin", verdict == ORIGIN_ANY ? "*" : origin);
    exchange_add_header(exchange, "Access-Control-Expose-Headers", exposed_headers);
    // Never for "*": any site could then act as the user.
    if (verdict == ORIGIN_LISTED &&
        carrel_settings_boolean(settings, setting_for(settings, exchange, "allow-credentials"), true))
        exchange_add_header(exchange, "Access-Control-Allow-Credentials", "true");
}
