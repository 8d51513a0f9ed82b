// Keeps a site's private PostgreSQL running while any command uses it.
#ifndef CLI_SITE_POSTGRES_H
#define CLI_SITE_POSTGRES_H

#include "common/arguments.h"

// The settings of the site that --dspace names; NULL after a logged error. If the site has a private
// PostgreSQL, starts it unless it runs, and holds it until the arguments' arena is freed or the process ends.
// It stops with the last command that holds it. Call this before any thread starts.
const carrel_settings_t *postgres_hold_site(const arguments_t *arguments);

// A port on loopback for a new private PostgreSQL, or 0 if none is free.
int postgres_free_port(void);

#endif
