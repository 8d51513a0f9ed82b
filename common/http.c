// Named values, reasons, dates and URL encoding.
#include "common/http.h"

#include "common/memory.h"
#include "common/text.h"

#include <ctype.h>
#include <strings.h>

static const char date_format[] = "%a, %d %b %Y %H:%M:%S GMT";

void pairs_add(pairs_t *self, arena_t *arena, const char *name, const char *value) {
    *ARRAY_PUSH(arena, *self) = (pair_t){name, value};
}

const char *pairs_get(const pairs_t *self, const char *name, size_t index) {
    for (size_t i = 0; i < self->count; i++)
        if (text_equal(self->at[i].name, name) && index-- == 0)
            return self->at[i].value;
    return NULL;
}

const char *pairs_header(const pairs_t *self, const char *name) {
    for (size_t i = 0; i < self->count; i++)
        if (strcasecmp(self->at[i].name, name) == 0)
            return self->at[i].value;
    return NULL;
}

const char *http_reason(int status) {
    static const struct {
        int status;
        const char *reason;
    } reasons[] = {
        {400, "Bad Request"},
        {401, "Unauthorized"},
        {403, "Forbidden"},
        {404, "Not Found"},
        {405, "Method Not Allowed"},
        {406, "Not Acceptable"},
        {408, "Request Timeout"},
        {409, "Conflict"},
        {412, "Precondition Failed"},
        {413, "Payload Too Large"},
        {414, "URI Too Long"},
        {415, "Unsupported Media Type"},
        {416, "Range Not Satisfiable"},
        {422, "Unprocessable Entity"},
        {429, "Too Many Requests"},
        {431, "Request Header Fields Too Large"},
        {500, "Internal Server Error"},
        {501, "Not Implemented"},
        {502, "Bad Gateway"},
        {503, "Service Unavailable"},
        {504, "Gateway Timeout"},
        {507, "Insufficient Storage"},
    };
    for (size_t i = 0; i < COUNT_OF(reasons); i++)
        if (reasons[i].status == status)
            return reasons[i].reason;
    return "Error";
}

bool http_is_read(const char *method) {
    return text_equal(method, "GET") || text_equal(method, "HEAD");
}

char *http_date(arena_t *arena, time_t when) {
    char text[64];
    struct tm parts = {0};
    gmtime_r(&when, &parts);
    return arena_copy(arena, text, strftime(text, sizeof text, date_format, &parts));
}

bool http_parse_date(const char *text, time_t *when) {
    struct tm parts = {0};
    if (!text || !strptime(text, date_format, &parts))
        return false;
    *when = timegm(&parts);
    return true;
}

static int hex_value(char digit) {
    return isdigit((unsigned char)digit) ? digit - '0' : tolower((unsigned char)digit) - 'a' + 10;
}

char *url_decode(arena_t *arena, const char *text, size_t size, bool plus_is_space) {
    char *decoded = arena_alloc(arena, size + 1);
    size_t length = 0;
    for (size_t i = 0; i < size; i++) {
        char character = text[i];
        if (character == '%') {
            if (size - i < 3 || !isxdigit((unsigned char)text[i + 1]) ||
                !isxdigit((unsigned char)text[i + 2]))
                return NULL;
            character = (char)(hex_value(text[i + 1]) * 16 + hex_value(text[i + 2]));
            i += 2;
        } else if (character == '+' && plus_is_space) {
            character = ' ';
        }
        decoded[length++] = character;
    }
    return text_is_utf8(decoded, length) ? decoded : NULL;
}

bool url_parse_query(arena_t *arena, const char *query, pairs_t *pairs) {
    for (const char *part = query; *part; part += *part == '&') {
        size_t size = strcspn(part, "&");
        size_t name_size = strcspn(part, "&=");
        size_t value_at = name_size < size ? name_size + 1 : size;
        const char *name = url_decode(arena, part, name_size, true);
        const char *value = url_decode(arena, part + value_at, size - value_at, true);
        if (!name || !value)
            return false;
        if (*name)
            pairs_add(pairs, arena, name, value);
        part += size;
    }
    return true;
}

static void add_encoded(buffer_t *url, const char *text, const char *kept) {
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (isalnum(*at) || strchr(kept, *at))
            buffer_add_char(url, (char)*at);
        else
            buffer_format(url, "%%%02X", *at);
    }
}

void url_add_printable(buffer_t *out, const char *text, size_t size, const char *unsafe) {
    for (const unsigned char *at = (const unsigned char *)text; size--; at++) {
        if (*at < ' ' || *at >= 0x7f || strchr(unsafe, *at))
            buffer_format(out, "%%%02X", *at);
        else
            buffer_add_char(out, (char)*at);
    }
}

void url_add_segment(buffer_t *url, const char *text) {
    add_encoded(url, text, "-._~:@,");
}

void url_add_value(buffer_t *url, const char *text) {
    add_encoded(url, text, "-._~:@,/*");
}

void url_add_parameter(buffer_t *url, const char *name, const char *value) {
    buffer_add_char(url, strchr(buffer_text(url), '?') ? '&' : '?');
    url_add_value(url, name);
    buffer_add_char(url, '=');
    url_add_value(url, value);
}
