// One line a request.
#include "broker/access_log.h"

#include "common/log.h"
#include "common/settings.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

enum { SHORTEST_TOKEN = 32 };

struct access_log {
    const char *path; // NULL if there is no log
    buffer_t *lines;
    bool has_failed;
};

// Opening it for each batch lets logrotate move it without a signal.
static bool append(const access_log_t *self) {
    int file = text_equal(self->path, "-")
                   ? dup(STDOUT_FILENO)
                   : open(self->path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0640);
    if (file < 0)
        return false;
    bool is_written = write(file, buffer_text(self->lines), self->lines->size) == (ssize_t)self->lines->size;
    return close(file) == 0 && is_written;
}

access_log_t *access_log_new(arena_t *arena, const carrel_settings_t *settings) {
    access_log_t *self = ARENA_NEW(arena, access_log_t);
    const char *path = settings_own_text(settings, "carrel.log.access");
    *self = (access_log_t){*path ? path : NULL, buffer_in(arena)};
    if (!self->path || append(self))
        return self;
    log_error("cannot write the access log %s (%s); change carrel.log.access", path, strerror(errno));
    return NULL;
}

void access_log_flush(access_log_t *self) {
    if (!self->lines->size)
        return;
    bool had_failed = self->has_failed;
    self->has_failed = !append(self);
    if (self->has_failed && !had_failed)
        log_error("cannot write the access log %s (%s)", self->path, strerror(errno));
    self->lines->size = 0;
}

static void add_escaped(buffer_t *line, const char *text, size_t size) {
    url_add_printable(line, text, size, "\"\\");
}

static bool names_secret(arena_t *arena, const char *name, size_t size) {
    const char *decoded = url_decode(arena, name, size, true);
    return !decoded || strcasestr(decoded, "token") || strcasestr(decoded, "password") ||
           strcasestr(decoded, "secret") || strcasestr(decoded, "csrf") || text_equal(decoded, "code") ||
           text_equal(decoded, "ticket");
}

void access_log_add_url(buffer_t *line, arena_t *arena, const char *url) {
    const char *at = url;
    // The tokens of registrations and of requests for a copy are path segments of 32 hexadecimal digits.
    while (*at && *at != '?') {
        size_t size = strcspn(at, "/?");
        if (size >= SHORTEST_TOKEN && strspn(at, "0123456789abcdefABCDEF") == size)
            buffer_add_text(line, "REDACTED");
        else
            add_escaped(line, at, size);
        at += size;
        if (*at == '/')
            buffer_add_char(line, *at++);
    }
    while (*at) {
        buffer_add_char(line, *at++);
        size_t size = strcspn(at, "&");
        size_t name_size = strcspn(at, "&=");
        // A value may be a URL with a token of its own.
        bool is_secret = name_size < size && (names_secret(arena, at, name_size) ||
                                              memmem(at, size, "oken=", 5) || memmem(at, size, "oken%3", 6));
        add_escaped(line, at, is_secret ? name_size : size);
        if (is_secret)
            buffer_add_text(line, "=REDACTED");
        at += size;
    }
}

void access_log_add(access_log_t *self, const exchange_t *exchange, int64_t duration_us) {
    if (!self->path)
        return;
    buffer_t *line = self->lines;
    char when[32];
    time_t now = time(NULL);
    strftime(when, sizeof when, "%d/%b/%Y:%H:%M:%S +0000", gmtime_r(&now, &(struct tm){0}));
    buffer_format(line, "%s - - [%s] \"", exchange->request.client, when);
    add_escaped(line, exchange->request.method, strlen(exchange->request.method));
    buffer_add_char(line, ' ');
    access_log_add_url(line, exchange->arena, exchange->target);
    buffer_add_char(line, ' ');
    add_escaped(line, exchange->version, strlen(exchange->version));
    int64_t size = exchange->source.read
                       ? exchange->source.size
                       : (int64_t)(exchange->reply.file ? exchange->file.size : exchange->reply.body.size);
    bool has_body =
        size > 0 && exchange->reply.status != 304 && !text_equal(exchange->request.method, "HEAD");
    buffer_format(line, "\" %" PRId64 " %" PRId64 " \"", exchange->reply.status, has_body ? size : 0);
    const char *referrer = exchange_header(exchange, "Referer");
    const char *agent = exchange_header(exchange, "User-Agent");
    access_log_add_url(line, exchange->arena, referrer ? referrer : "-");
    buffer_add_text(line, "\" \"");
    add_escaped(line, agent ? agent : "-", agent ? strlen(agent) : 1);
    buffer_format(line, "\" %s %" PRId64 "\n", exchange->request.trace, duration_us);
}
