// Makes and verifies password hashes in DSpace's form.
#ifndef REPOSITORY_PASSWORD_H
#define REPOSITORY_PASSWORD_H

#include "common/arena.h"

#include <carrel/settings.h>

// The columns password, salt and digest_algorithm of the table eperson. Any may be NULL.
typedef struct {
    const char *hash, *salt, *algorithm;
} password_t;

// Hashes with a new salt and authentication-password.digestAlgorithm. `settings` may be NULL.
password_t password_make(arena_t *arena, const carrel_settings_t *settings, const char *text);

// Takes as long for a person without a password, or for a zeroed `stored`, as for a wrong one.
bool password_matches(const password_t *stored, const char *text);

#endif
