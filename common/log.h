// Lines on standard error, as text or JSON. Control characters are escaped, so a client cannot forge a line.
#ifndef COMMON_LOG_H
#define COMMON_LOG_H

#include <carrel/settings.h>

typedef enum { LOG_LEVEL_DEBUG, LOG_LEVEL_INFO, LOG_LEVEL_WARNING, LOG_LEVEL_ERROR } log_level_t;

// Names this process in its lines, and applies carrel.log.level and carrel.log.format.
// Until then, lines are plain "carrel: ..." messages, as a command's user expects.
void log_configure(const char *process, const carrel_settings_t *settings);
// The id that following lines carry, or NULL. It is copied.
void log_set_request(const char *id);
bool log_wants(log_level_t level);

void log_line(log_level_t level, const char *format, ...) CARREL_PRINTF(2, 3);
#define log_debug(...) log_line(LOG_LEVEL_DEBUG, __VA_ARGS__)
#define log_info(...) log_line(LOG_LEVEL_INFO, __VA_ARGS__)
#define log_warning(...) log_line(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_error(...) log_line(LOG_LEVEL_ERROR, __VA_ARGS__)

#endif
