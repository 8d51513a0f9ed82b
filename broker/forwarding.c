// The rules of standing in front of a Java backend.
#include "broker/forwarding.h"

#include "broker/cors.h"
#include "common/log.h"
#include "proto/prefix.h"

#include <strings.h>

static bool is_below_any(const char *path, const char *const *prefixes) {
    while (*prefixes && !prefix_score(*prefixes, path))
        prefixes++;
    return *prefixes;
}

bool forwarding_check(const carrel_settings_t *settings) {
    for (const char *const *prefix = carrel_settings_list(settings, "carrel.upstream.paths"); *prefix;
         prefix++) {
        if (**prefix != '/') {
            log_error(
                "carrel.upstream.paths has \"%s\"; give paths below the server's URL, such as /api/discover",
                *prefix);
            return false;
        }
    }
    return true;
}

// The path as a worker's router reads it: decoded, and without empty segments.
static const char *plain_path(const exchange_t *exchange) {
    const char *path = exchange->request.path;
    char *plain = strchr(path, '%') || strstr(path, "//")
                      ? url_decode(exchange->arena, path, strlen(path), false)
                      : NULL;
    if (!plain)
        return path;
    char *end = plain;
    for (const char *at = plain; *at; at++)
        if (at[0] != '/' || at[1] != '/')
            *end++ = *at;
    *end = '\0';
    return plain;
}

bool forwarding_is_due(const carrel_settings_t *settings, const exchange_t *exchange) {
    const char *path = plain_path(exchange);
    // Elsewhere, as for IIIF, DSpace has CORS rules that the broker does not read.
    if (exchange_header(exchange, "Origin") &&
        !is_below_any(path, (const char *[]){"/api", "/signposting", NULL}))
        return true;
    if (cors_is_preflight(exchange))
        return false;
    return !http_is_read(exchange->request.method) ||
           is_below_any(path, (const char *[]){"/api/authn", "/api/security", NULL}) ||
           is_below_any(path, carrel_settings_list(settings, "carrel.upstream.paths"));
}

// The UI posts an event for each page view, which must not empty the cache. Should one of these change
// something after all, the listener tells of it.
bool forwarding_may_change(const exchange_t *exchange) {
    static const char *const harmless[] = {"/api/statistics", "/api/authn", "/api/security", NULL};
    const char *method = exchange->request.method;
    return !http_is_read(method) && !text_equal(method, "OPTIONS") && exchange->reply.status / 100 != 4 &&
           !is_below_any(plain_path(exchange), harmless);
}

static bool is_token(const char *text) {
    return *text &&
           !text[strspn(text,
                        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789!#$%&'*+-.^_`|~")];
}

// Tomcat takes "..;x" for "..", and so would leave the backend's own path for another application's.
static bool climbs(const char *path) {
    for (const char *at = path; (at = strstr(at, "..")); at++)
        if (at > path && strchr("/\\", at[-1]) && strchr("/\\;", at[2]))
            return true;
    return false;
}

const char *forwarding_objection(const exchange_t *exchange) {
    const char *path = exchange->request.path;
    for (const unsigned char *at = (const unsigned char *)exchange->target; *at; at++)
        if (*at <= ' ' || *at == 0x7f)
            return "The URL holds a space or a control character";
    if (!(path = url_decode(exchange->arena, path, strlen(path), false)))
        return "The path has a broken %-escape, a NUL, or bytes that are not UTF-8";
    if (climbs(path))
        return "The path has a \"..\" segment";
    const pairs_t *headers = &exchange->request.headers;
    for (size_t i = 0; i < headers->count; i++)
        if (!is_token(headers->at[i].name) || strpbrk(headers->at[i].value, "\r\n"))
            return "A header is malformed";
    return is_token(exchange->request.method) ? NULL : "The method is malformed";
}

pairs_t forwarding_end_to_end(arena_t *arena, const pairs_t *headers) {
    const char *connection = pairs_header(headers, "Connection");
    texts_t dropped = text_split(
        arena,
        arena_format(
            arena, "%s,%s", connection ? connection : "",
            "Connection,Keep-Alive,Proxy-Connection,Proxy-Authenticate,Proxy-Authorization,TE,Trailer,"
            "Transfer-Encoding,Upgrade,Content-Length,Expect"),
        ",");
    pairs_t kept = {0};
    for (size_t i = 0; i < headers->count; i++) {
        bool is_dropped = false;
        for (size_t name = 0; name < dropped.count && !is_dropped; name++)
            is_dropped = strcasecmp(dropped.at[name], headers->at[i].name) == 0;
        if (!is_dropped)
            *ARRAY_PUSH(arena, kept) = headers->at[i];
    }
    return kept;
}

pairs_t forwarding_request_headers(const exchange_t *exchange) {
    pairs_t all = forwarding_end_to_end(exchange->arena, &exchange->request.headers);
    pairs_t headers = {0};
    buffer_t *hops = buffer_in(exchange->arena); // in one line, since DSpace reads only the first
    for (size_t i = 0; i < all.count; i++) {
        if (strcasecmp(all.at[i].name, "X-Forwarded-For") == 0)
            buffer_format(hops, "%s, ", all.at[i].value);
        else
            *ARRAY_PUSH(exchange->arena, headers) = all.at[i];
    }
    if (exchange->peer) {
        buffer_add_text(hops, exchange->peer);
        pairs_add(&headers, exchange->arena, "X-Forwarded-For", buffer_text(hops));
    }
    return headers;
}
