// Makes a new site: its folder, its database and its first administrator.
#ifndef CLI_SITE_CREATE_H
#define CLI_SITE_CREATE_H

#include "common/arguments.h"

typedef struct {
    const char *dir;
    const char *email, *password; // of the first administrator
    texts_t settings;             // "key=value" for local.cfg, followed by a NULL
    bool with_demo;
    bool is_disposable;
} new_site_t;

// Logs why, and returns false, if the folder holds a site or part of one.
bool site_has_room(arena_t *arena, const char *dir);

// Its private PostgreSQL, if it has one, runs until the arena is freed.
// False after a logged error, and then nothing of the site is left.
bool site_create(arena_t *arena, const new_site_t *site);

// 24 random letters and digits.
const char *site_new_password(arena_t *arena);

// A copy of a command's arguments in which --dspace names the site.
arguments_t site_arguments(arena_t *arena, const char *dir, const texts_t *overrides);

#endif
