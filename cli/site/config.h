// Writes the config/ folder of a new site.
#ifndef CLI_SITE_CONFIG_H
#define CLI_SITE_CONFIG_H

#include "cli/site/create.h"

// `password` is that of a private PostgreSQL, or NULL if the site has none. False after a logged error.
bool config_write(arena_t *arena, const new_site_t *site, const char *password);

#endif
