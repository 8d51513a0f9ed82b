// Writes JSON straight into a buffer.
#include "common/json.h"

#include "common/http.h"

#include <time.h>
#include <utf8proc.h>

static inline bool is_plain(unsigned char byte) {
    return byte >= 0x20 && byte < 0x80 && byte != '"' && byte != '\\';
}

// Whether eight bytes all need no escape. Most text does not, and this is where answers spend their time.
static inline bool are_plain(const unsigned char *bytes) {
    const uint64_t ones = 0x0101010101010101U;
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    uint64_t special =
        word | (word - ones * 0x20) | ((word ^ ones * '"') - ones) | ((word ^ ones * '\\') - ones);
    return !(special & ones * 0x80);
}

// Writes the character that is not plain at `text`, and returns its length there.
static size_t add_special(buffer_t *out, const unsigned char *text, size_t size) {
    static const char *const escapes[] = {
        ['"'] = "\\\"", ['\\'] = "\\\\", ['\n'] = "\\n", ['\r'] = "\\r", ['\t'] = "\\t"};
    if (*text < 0x80) {
        if (escapes[*text])
            buffer_add_text(out, escapes[*text]);
        else
            buffer_format(out, "\\u%04X", *text);
        return 1;
    }
    utf8proc_int32_t code_point;
    utf8proc_ssize_t length = utf8proc_iterate(text, (utf8proc_ssize_t)size, &code_point);
    if (length < 1) {
        buffer_add_text(out, "\xEF\xBF\xBD");
        return 1;
    }
    buffer_add(out, text, (size_t)length);
    return (size_t)length;
}

static void add_escaped(buffer_t *out, const char *text) {
    const unsigned char *at = (const unsigned char *)text;
    const unsigned char *end = at + strlen(text);
    while (at < end) {
        const unsigned char *run = at;
        while (end - at >= 8 && are_plain(at))
            at += 8;
        // The last bytes are tested as the end of a word that overlaps the one before.
        if (end - at < 8 && end - run >= 8 && are_plain(end - 8))
            at = end;
        while (at < end && is_plain(*at))
            at++;
        buffer_add(out, run, (size_t)(at - run));
        if (at < end)
            at += add_special(out, at, (size_t)(end - at));
    }
}

// Keys are short and nearly always plain, so they are tested as they are copied.
static inline void add_key(buffer_t *out, const char *key) {
    enum { USUAL_KEY = 64 };
    char *to = buffer_reserve(out, USUAL_KEY + sizeof "\"\":");
    size_t size = 0;
    *to++ = '"';
    for (; size < USUAL_KEY && is_plain((unsigned char)key[size]); size++)
        to[size] = key[size];
    out->size += 1 + size;
    if (key[size])
        add_escaped(out, key + size);
    buffer_add(out, "\":", 2);
}

static inline void begin_value(carrel_json_t *self, const char *key) {
    if (self->needs_comma)
        buffer_add_char(self->out, ',');
    self->needs_comma = true;
    if (key)
        add_key(self->out, key);
}

static void open_with(carrel_json_t *self, const char *key, char bracket) {
    begin_value(self, key);
    buffer_add_char(self->out, bracket);
    self->needs_comma = false;
}

static void close_with(carrel_json_t *self, char bracket) {
    buffer_add_char(self->out, bracket);
    self->needs_comma = true;
}

void carrel_json_open(carrel_json_t *self, const char *key) {
    open_with(self, key, '{');
}

void carrel_json_close(carrel_json_t *self) {
    close_with(self, '}');
}

void carrel_json_open_array(carrel_json_t *self, const char *key) {
    open_with(self, key, '[');
}

void carrel_json_close_array(carrel_json_t *self) {
    close_with(self, ']');
}

void json_raw(carrel_json_t *self, const char *key, const char *value) {
    begin_value(self, key);
    buffer_add_text(self->out, value ? value : "null");
}

void json_members(carrel_json_t *self, const char *members, size_t size) {
    if (!size)
        return;
    begin_value(self, NULL);
    buffer_add(self->out, members, size);
}

void carrel_json_text(carrel_json_t *self, const char *key, const char *text) {
    begin_value(self, key);
    if (!text) {
        buffer_add_text(self->out, "null");
        return;
    }
    buffer_add_char(self->out, '"');
    add_escaped(self->out, text);
    buffer_add_char(self->out, '"');
}

void carrel_json_integer(carrel_json_t *self, const char *key, int64_t value) {
    begin_value(self, key);
    buffer_add_integer(self->out, value);
}

void carrel_json_boolean(carrel_json_t *self, const char *key, bool value) {
    json_raw(self, key, value ? "true" : "false");
}

void json_link_below(carrel_json_t *self, const char *rel, const char *base, const char *last) {
    begin_value(self, rel);
    buffer_add_text(self->out, "{\"href\":\"");
    add_escaped(self->out, base);
    if (last) {
        buffer_add_char(self->out, '/');
        add_escaped(self->out, last);
    }
    buffer_add_text(self->out, "\"}");
}

void carrel_json_link(carrel_json_t *self, const char *rel, const char *href) {
    json_link_below(self, rel, href, NULL);
}

void json_error(carrel_json_t *self, int status, const char *message, const char *path) {
    char timestamp[40];
    time_t now = time(NULL);
    strftime(timestamp, sizeof timestamp, "%Y-%m-%dT%H:%M:%S.000+00:00", gmtime_r(&now, &(struct tm){0}));
    carrel_json_open(self, NULL);
    carrel_json_text(self, "timestamp", timestamp);
    carrel_json_integer(self, "status", status);
    carrel_json_text(self, "error", http_reason(status));
    carrel_json_text(self, "message", message);
    carrel_json_text(self, "path", path);
    carrel_json_close(self);
}
