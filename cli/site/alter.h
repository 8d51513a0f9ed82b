// What the commands that alter a site's schema have in common.
#ifndef CLI_SITE_ALTER_H
#define CLI_SITE_ALTER_H

#include "common/arguments.h"
#include "discover/store/schema.h"

typedef struct {
    const arguments_t *arguments;
    const carrel_settings_t *settings;
    PGconn *connection;
    schema_status_t status; // before the command
} alteration_t;

// Connects and runs `alter`, which returns NULL or why it failed. Refuses a schema that is newer than this
// program or not for its role. Returns the exit status.
int alter_site(const arguments_t *arguments, const char *(*alter)(const alteration_t *site));

#endif
