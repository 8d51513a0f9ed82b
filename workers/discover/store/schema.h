// Adds, inspects and removes the schema "carrel" and its triggers.
#ifndef DISCOVER_STORE_SCHEMA_H
#define DISCOVER_STORE_SCHEMA_H

#include "common/arena.h"

#include <libpq-fe.h>

// The files share/carrel/version-N.sql.
enum { SCHEMA_VERSION = 1 };

typedef struct {
    int version;      // 0 on a site that is not attached, and if the role may not read the schema
    bool is_present;  // the schema exists
    bool may_write;   // this connection can keep the index up to date
    bool is_watched;  // attach has put every trigger in place
    bool is_complete; // every object has been indexed, though some may have changed since
    bool has_listener;
    int64_t unwatched; // tables whose triggers are missing or disabled
    int64_t documents, backlog;
    // NULL if searches work and will stay fresh; otherwise one line on what is wrong and how to mend it.
    const char *problem;
} schema_status_t;

// Each takes a blocking connection.
schema_status_t schema_status(PGconn *connection, arena_t *arena);
// The schema is newer than this program, or not for this role: leave it alone, and report the problem.
bool schema_is_off_limits(const schema_status_t *status);
// Why this program cannot use a schema of that version, or NULL.
const char *schema_objection(int64_t version, arena_t *arena);

// Each returns NULL, or why it failed. Each can be interrupted and run again, and holds a lock on one of
// DSpace's tables only for a moment.
const char *schema_attach(PGconn *connection, arena_t *arena);
const char *schema_detach(PGconn *connection, arena_t *arena);
// Empties the index and queues every object.
const char *schema_clear_index(PGconn *connection, arena_t *arena);
// Brings the planner's statistics up to date, after much was indexed.
void schema_analyze(PGconn *connection);

#endif
