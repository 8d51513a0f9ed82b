// Finds the request in one line of an access log or a list, and makes it safe to send again.
#include "cli/compare/targets.h"

#include "common/encoding.h"
#include "common/http.h"
#include "common/memory.h"
#include "common/text.h"

#include <ctype.h>
#include <jansson.h>
#include <strings.h>

typedef struct {
    const char *method, *url;
    bool is_from_log; // and so may be for something else on the same host, such as the UI
} logged_t;

static bool is_url(const char *text) {
    return *text == '/' || strncasecmp(text, "http://", 7) == 0 || strncasecmp(text, "https://", 8) == 0;
}

// "GET /path HTTP/1.1", or its first two words.
static logged_t from_request_line(arena_t *arena, const char *text) {
    size_t size = 0;
    while (isalpha((unsigned char)text[size]))
        size++;
    const char *url = text + size + strspn(text + size, " \t");
    if (!size || url == text + size || !is_url(url))
        return (logged_t){0};
    const char *version = strstr(url, " HTTP/");
    return (logged_t){arena_copy(arena, text, size),
                      text_trim(arena, url, version ? (size_t)(version - url) : strlen(url))};
}

// The text up to the closing quote, without the escapes of Apache and nginx. Moves `at` past it.
static const char *unquote(arena_t *arena, const char **at) {
    buffer_t *text = buffer_in(arena);
    const char *next = *at + 1;
    for (; *next && *next != '"'; next++) {
        if (next[0] == '\\' && next[1] == 'x' && isxdigit((unsigned char)next[2]) &&
            isxdigit((unsigned char)next[3])) {
            buffer_format(text, "%%%.2s", next + 2);
            next += 3;
        } else {
            next += next[0] == '\\' && (next[1] == '"' || next[1] == '\\');
            buffer_add_char(text, *next);
        }
    }
    *at = next + (*next == '"');
    return buffer_text(text);
}

// Only the first quoted field counts: later ones, such as the agent, hold whatever a client chose.
static logged_t from_quotes(arena_t *arena, const char *line) {
    const char *at = strchr(line, '"');
    if (!at)
        return (logged_t){0};
    bool starts_line = at == line;
    const char *text = unquote(arena, &at);
    if (!*text && (at = strchr(at, '"'))) // Apache's empty user name
        text = unquote(arena, &at);
    if (starts_line && is_url(text))
        return (logged_t){"GET", text};
    logged_t logged = from_request_line(arena, text);
    logged.is_from_log = true;
    return logged;
}

// The W3C format of IIS: the method, the path and the query are three fields.
static logged_t from_fields(arena_t *arena, const char *line) {
    texts_t fields = text_split(arena, line, " \t");
    for (size_t i = 1; i + 2 < fields.count; i++) {
        const char *method = fields.at[i], *path = fields.at[i + 1], *query = fields.at[i + 2];
        if (*path == '/' && !method[strspn(method, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")])
            return (logged_t){method, strchr(query, '=') ? arena_format(arena, "%s?%s", path, query) : path,
                              true};
    }
    return (logged_t){0};
}

static const char *first_member(arena_t *arena, const json_t *object, const char *const *keys) {
    for (; *keys; keys++)
        if (json_is_string(json_object_get(object, *keys)))
            return arena_copy_text(arena, json_string_value(json_object_get(object, *keys)));
    return NULL;
}

// With the names that Caddy, Traefik and the variables of nginx give.
static logged_t from_json(arena_t *arena, const char *line) {
    json_t *entry = json_loads(line, 0, NULL);
    const json_t *request = json_object_get(entry, "request");
    const json_t *holder = json_is_object(request) ? request : entry;
    logged_t logged = {
        first_member(arena, holder, (const char *[]){"method", "request_method", "RequestMethod", NULL}),
        first_member(arena, holder,
                     (const char *[]){"request_uri", "RequestPath", "uri", "url", "path", NULL})};
    if (json_is_string(request))
        logged = from_request_line(arena, json_string_value(request));
    json_decref(entry);
    return logged.method && logged.url && is_url(logged.url) ? (logged_t){logged.method, logged.url, true}
                                                             : (logged_t){0};
}

static logged_t find_request(arena_t *arena, const char *line) {
    if (*line == '{')
        return from_json(arena, line);
    if (is_url(line))
        return (logged_t){"GET", line};
    if (text_after(line, "api/"))
        return (logged_t){"GET", arena_format(arena, "/%s", line)};
    logged_t logged = from_request_line(arena, line);
    if (logged.method)
        return logged;
    return strchr(line, '"') ? from_quotes(arena, line) : from_fields(arena, line);
}

// What follows a prefix of whole segments, or NULL.
static const char *below(const char *path, const char *prefix) {
    const char *rest = text_after(path, prefix);
    return rest && (!*rest || *rest == '/') ? rest : NULL;
}

static const char *below_base(const char *path, const char *const *bases, bool is_from_log) {
    const char *shortest = NULL;
    for (; *bases; bases++) {
        const char *rest = below(path, *bases);
        shortest = rest && (!shortest || rest > shortest) ? rest : shortest;
    }
    if (shortest)
        return shortest;
    return !is_from_log || below(path, "/api") ? path : NULL;
}

static const char *decoded_lower(arena_t *arena, const char *text, size_t size) {
    const char *decoded = url_decode(arena, text, size, false);
    return text_lower(arena, decoded ? decoded : arena_copy(arena, text, size));
}

static line_kind_t judge_path(arena_t *arena, const char *path) {
    texts_t segments = text_split(arena, decoded_lower(arena, path, strlen(path)), "/");
    for (size_t i = 0; i < segments.count; i++) {
        const char *next = i + 1 < segments.count ? segments.at[i + 1] : NULL;
        if (text_equal(segments.at[i], ".."))
            return LINE_ELSEWHERE;
        if (next && (text_equal(segments.at[i], "itemrequests") ||
                     (text_equal(segments.at[i], "authn") && !text_equal(next, "status"))))
            return LINE_SECRET;
    }
    return LINE_TARGET;
}

static bool is_secret(const char *name) {
    static const char *const parts[] = {"token", "password", "secret", "session", "csrf", "xsrf"};
    static const char *const names[] = {"code", "state", "ticket", "jwt", "key", "apikey", "api_key", NULL};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (strstr(name, parts[i]) && !text_after(name, "f.")) // a search filter may have any name
            return true;
    return text_in(names, name);
}

// Tomcat refuses these characters unless they are encoded.
static void add_encoded(buffer_t *out, const char *text, size_t size) {
    for (const unsigned char *at = (const unsigned char *)text; size--; at++)
        buffer_format(out, *at <= ' ' || *at >= 0x7f || strchr("\"<>\\^`{|}[]", *at) ? "%%%02X" : "%c", *at);
}

static void add_query(arena_t *arena, buffer_t *out, const char *query) {
    for (char separator = '?'; *query; query += *query == '&') {
        size_t size = strcspn(query, "&");
        if (size && !is_secret(decoded_lower(arena, query, strcspn(query, "=&")))) {
            buffer_add_char(out, separator);
            add_encoded(out, query, size);
            separator = '&';
        }
        query += size;
    }
}

// A line that is not UTF-8 is from an editor on Windows.
static const char *as_utf8(arena_t *arena, const char *line) {
    buffer_t *text = buffer_in(arena);
    buffer_add_text(text, line);
    if (!text_is_utf8(line, text->size))
        encoding_convert(text, "WINDOWS-1252");
    return text_trim(arena, buffer_text(text), text->size);
}

line_kind_t targets_parse(arena_t *arena, const char *line, const char *const *bases, const char **target) {
    line = as_utf8(arena, line);
    if (!*line || *line == '#')
        return LINE_BLANK;
    logged_t logged = find_request(arena, line);
    if (!logged.method)
        return LINE_UNKNOWN;
    if (strcasecmp(logged.method, "GET") != 0)
        return LINE_NOT_GET;
    const char *url = arena_copy(arena, logged.url, strcspn(logged.url, "#"));
    if (*url != '/') {
        url = strstr(url, "//") + 2;
        url += strcspn(url, "/?");
    }
    // What follows a semicolon in a path is a session's id.
    const char *path = below_base(arena_copy(arena, url, strcspn(url, "?;")), bases, logged.is_from_log);
    line_kind_t kind = path ? judge_path(arena, path) : LINE_ELSEWHERE;
    if (kind != LINE_TARGET)
        return kind;
    buffer_t *out = buffer_in(arena);
    add_encoded(out, *path ? path : "/", *path ? strlen(path) : 1);
    if (strchr(url, '?'))
        add_query(arena, out, strchr(url, '?') + 1);
    *target = buffer_text(out);
    return LINE_TARGET;
}
