// Lines on standard error, as text or JSON.
#include "common/log.h"

#include "common/json.h"
#include "common/memory.h"
#include "common/settings.h"
#include "common/text.h"

#include <errno.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static const char *const level_names[] = {"debug", "info", "warning", "error"};

// A process has one standard error, so this is the one place with state of its own.
static struct {
    char process[48], request[48];
    log_level_t level;
    bool as_json;
} state = {.level = LOG_LEVEL_INFO};

void log_configure(const char *process, const carrel_settings_t *settings) {
    snprintf(state.process, sizeof state.process, "%s", process);
    state.as_json = text_equal(settings_own_text(settings, "carrel.log.format"), "json");
    for (size_t i = 0; i < COUNT_OF(level_names); i++)
        if (text_equal(settings_own_text(settings, "carrel.log.level"), level_names[i]))
            state.level = (log_level_t)i;
}

void log_set_request(const char *id) {
    size_t size = id ? strnlen(id, sizeof state.request - 1) : 0;
    memcpy(state.request, id ? id : "", size);
    state.request[size] = '\0';
}

bool log_wants(log_level_t level) {
    return level >= state.level;
}

static void add_json(buffer_t *line, const char *when, log_level_t level, const char *message) {
    carrel_json_t json = {.out = line};
    carrel_json_open(&json, NULL);
    carrel_json_text(&json, "time", when);
    carrel_json_text(&json, "level", level_names[level]);
    carrel_json_text(&json, "process", state.process);
    carrel_json_integer(&json, "pid", getpid());
    if (*state.request)
        carrel_json_text(&json, "request", state.request);
    carrel_json_text(&json, "message", message);
    carrel_json_close(&json);
}

static void add_text(buffer_t *line, const char *when, log_level_t level, const char *message) {
    if (*state.process)
        buffer_format(line, "%s %s %s[%d]: ", when, level_names[level], state.process, getpid());
    else
        buffer_add_text(line, level == LOG_LEVEL_WARNING ? "carrel: warning: " : "carrel: ");
    if (*state.request)
        buffer_format(line, "request %s: ", state.request);
    for (const unsigned char *at = (const unsigned char *)message; *at; at++) {
        if (*at < ' ' || *at == 0x7f)
            buffer_format(line, "\\x%02x", *at);
        else
            buffer_add_char(line, (char)*at);
    }
}

void log_line(log_level_t level, const char *format, ...) {
    if (!log_wants(level))
        return;
    int saved_errno = errno;
    buffer_t message = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vformat(&message, format, arguments);
    va_end(arguments);

    char when[32];
    time_t now = time(NULL);
    strftime(when, sizeof when, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &(struct tm){0}));
    buffer_t line = {0};
    (state.as_json ? add_json : add_text)(&line, when, level, buffer_text(&message));
    buffer_add_char(&line, '\n');
    fwrite(line.bytes, 1, line.size, stderr); // one write, so that the lines of several processes do not mix
    buffer_free(&line);
    buffer_free(&message);
    errno = saved_errno;
}
