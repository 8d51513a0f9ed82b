// One run of `carrel check`: what it looks at, and what it has found.
#ifndef CLI_CHECK_CHECK_H
#define CLI_CHECK_CHECK_H

#include "common/settings.h"

#include <libpq-fe.h>

typedef enum {
    FINDING_PROBLEM,    // something is broken
    FINDING_DIFFERENCE, // the site works, but Carrel answers otherwise than DSpace
    FINDING_NOTE,
    FINDING_KINDS,
} finding_t;

typedef struct {
    arena_t *arena;
    const carrel_settings_t *settings;
    bool has_upstream;
    PGconn *database;      // NULL if it cannot be used
    int64_t least_workers; // that always run, each with a connection
    size_t counts[FINDING_KINDS];
} check_t;

// Prints one finding: what is wrong, a semicolon, and what to do.
void check_report(check_t *self, finding_t kind, const char *format, ...) CARREL_PRINTF(3, 4);
void check_report_all(check_t *self, finding_t kind, const texts_t *findings);
// Runs a step of the server's own start, and reports what it logs: errors as problems, warnings as `warning`.
void check_overhear(check_t *self, finding_t warning, void (*step)(check_t *self, const void *context),
                    const void *context);

// The rows of a statement, freed with the arena. After a reported error there are none.
const PGresult *check_query(check_t *self, const char *sql);

// The parts, each in the file of its name. None changes the site.
void check_settings(check_t *self);
void check_broker(check_t *self);
void check_features(check_t *self);
void check_beans(check_t *self);
void check_database(check_t *self);
void check_assetstore(check_t *self, bool reads_content);
void check_upstream(check_t *self);

#endif
