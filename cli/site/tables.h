// Fills the empty database of a new site.
#ifndef CLI_SITE_TABLES_H
#define CLI_SITE_TABLES_H

#include "cli/site/create.h"

// Makes the tables, the registries, the first administrator and perhaps the demo, all or nothing.
// False after a logged error.
bool tables_create(arena_t *arena, const carrel_settings_t *settings, const new_site_t *site);

#endif
