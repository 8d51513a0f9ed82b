// One line a request, in Apache's combined format with the request's id and microseconds added.
#ifndef BROKER_ACCESS_LOG_H
#define BROKER_ACCESS_LOG_H

#include "broker/exchange.h"

typedef struct access_log access_log_t;

// Lives in the arena, and writes nothing unless carrel.log.access is set. NULL after a logged error.
access_log_t *access_log_new(arena_t *arena, const carrel_settings_t *settings);
void access_log_add(access_log_t *self, const exchange_t *exchange, int64_t duration_us);
// Writes the lines that have gathered.
void access_log_flush(access_log_t *self);

// Appends a URL, with whatever may be a secret replaced, and with nothing that could end a quoted field.
void access_log_add_url(buffer_t *line, arena_t *arena, const char *url);

#endif
