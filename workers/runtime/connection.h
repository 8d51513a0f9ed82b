// Connects to the site's PostgreSQL, as DSpace's db.* settings say.
#ifndef RUNTIME_CONNECTION_H
#define RUNTIME_CONNECTION_H

#include "common/arena.h"

#include <carrel/settings.h>
#include <libpq-fe.h>

// A blocking connection, in UTF-8 and with the site's schema and time zone. `url` is NULL for db.url, and
// `options` are more server settings ("-c name=value") or NULL. On failure NULL, and `problem` says what to
// do.
PGconn *connection_open(const carrel_settings_t *settings, const char *url, const char *options,
                        arena_t *arena, const char **problem);

// The same without waiting: PQconnectPoll() does the rest. NULL if the URL is not PostgreSQL's.
PGconn *connection_start(const carrel_settings_t *settings, const char *url, const char *options,
                         arena_t *arena);

// Whether the server of db.url is away, starting or stopping, so that waiting may help.
bool connection_is_down(const carrel_settings_t *settings, arena_t *arena);

// The first line of libpq's last message.
const char *connection_problem(PGconn *connection, arena_t *arena);

#endif
