// Connects the runtime, which knows no table, with what DSpace's tables mean.
#ifndef REPOSITORY_SITE_H
#define REPOSITORY_SITE_H

#include "runtime/runtime.h"

#include <libpq-fe.h>

extern const site_hooks_t site_hooks;

// A blocking connection to the site's database, if that has a DSpace schema that Carrel knows.
// Otherwise NULL, and `problem` is one line that says what to do.
PGconn *site_connect(const carrel_settings_t *settings, arena_t *arena, const char **problem);

#endif
