// Random values, and the secret that Carrel generates for a site that sets none.
#ifndef REPOSITORY_SECRET_H
#define REPOSITORY_SECRET_H

#include "common/arena.h"

#include <carrel/settings.h>

// A process that gets no random bytes exits.
void secret_random(void *bytes, size_t size);
// Its time depends on the lengths alone. False if either is NULL.
bool secret_equal(const char *a, const char *b);

// The path of a file in the site's private folder, which is made if need be. If carrel.login.dir cannot be
// written, that is a folder of this user's among the temporary files. NULL after a logged error.
const char *secret_private_path(const carrel_settings_t *settings, arena_t *arena, const char *name);

// 64 hex digits for one purpose, the same in every process of this host. They derive from a private file,
// which the first to ask makes. NULL after a logged error.
const char *secret_generated(const carrel_settings_t *settings, arena_t *arena, const char *purpose);

#endif
