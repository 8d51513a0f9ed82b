// What an error from PostgreSQL means for the request that met it.
#ifndef RUNTIME_FAILURE_H
#define RUNTIME_FAILURE_H

#include "common/arena.h"

#include <libpq-fe.h>

typedef struct {
    int status;
    const char *message;    // for the client
    bool is_passing;        // running the request again may well succeed
    bool needs_new_session; // as after a migration or a fail-over
} failure_t;

// Logs the errors that are the operator's or the programmer's to mend.
failure_t failure_of(const PGresult *error, const char *sql, arena_t *arena);

#endif
