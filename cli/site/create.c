// Makes a new site: its folder, its database and its first administrator.
#include "cli/site/create.h"

#include "cli/command.h"
#include "cli/site/cluster.h"
#include "cli/site/config.h"
#include "cli/site/folder.h"
#include "cli/site/postgres.h"
#include "cli/site/tables.h"
#include "common/log.h"
#include "common/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/rand.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { PASSWORD_LENGTH = 24 };

static const char *const parts[] = {"config", "assetstore", "postgres"};

const char *site_new_password(arena_t *arena) {
    static const char symbols[32 + 1] = "abcdefghijkmnpqrstuvwxyz23456789"; // none looks like another
    unsigned char *password = arena_alloc(arena, PASSWORD_LENGTH + 1);
    if (RAND_bytes(password, PASSWORD_LENGTH) != 1)
        abort();
    for (size_t i = 0; i < PASSWORD_LENGTH; i++)
        password[i] = (unsigned char)symbols[password[i] % 32];
    return (char *)password;
}

arguments_t site_arguments(arena_t *arena, const char *dir, const texts_t *overrides) {
    arguments_t arguments = {.arena = arena};
    pairs_add(&arguments.options, arena, "dspace", dir);
    for (size_t i = 0; overrides && i < overrides->count; i++)
        *ARRAY_PUSH(arena, arguments.overrides) = overrides->at[i];
    *ARRAY_PUSH(arena, arguments.overrides) = NULL;
    arguments.overrides.count--;
    return arguments;
}

bool site_has_room(arena_t *arena, const char *dir) {
    if (!*dir) {
        log_error("the name of the site's folder is empty");
        return false;
    }
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        const char *path = arena_format(arena, "%s/%s", dir, parts[i]);
        errno = 0;
        if (!folder_is_vacant(path)) {
            log_error("cannot make a new site in %s (%s: %s); choose another folder", dir, path,
                      errno ? strerror(errno) : "it is in use");
            return false;
        }
    }
    return true;
}

// Writes config/, and makes a private PostgreSQL unless the settings or the environment name a database.
static bool lay_out(arena_t *arena, const new_site_t *site) {
    carrel_settings_t *given = settings_load(NULL, site->settings.at);
    if (!given)
        return false;
    bool is_private = !*settings_whole(given, "db.url");
    bool has_login = settings_has(given, "db.username") || settings_has(given, "db.password");
    settings_destroy(given);
    if (is_private && has_login) {
        log_error("db.username and db.password need db.url; leave all three out for a private PostgreSQL");
        return false;
    }
    const char *password = is_private ? site_new_password(arena) : NULL;
    return folder_make(arena, arena_format(arena, "%s/assetstore", site->dir)) &&
           config_write(arena, site, password) &&
           (!is_private || cluster_create(arena, arena_format(arena, "%s/postgres", site->dir), password,
                                          site->is_disposable));
}

// What `carrel attach` prints is for a site that is in use. Its errors still show.
static bool attach_quietly(const arguments_t *arguments) {
    fflush(stdout);
    int kept = dup(STDOUT_FILENO), nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    dup2(nowhere, STDOUT_FILENO);
    int status = command_find("attach")->run(arguments);
    fflush(stdout);
    dup2(kept, STDOUT_FILENO);
    close(kept);
    close(nowhere);
    return status == EXIT_SUCCESS;
}

static bool fill(arena_t *arena, const new_site_t *site) {
    arguments_t arguments = site_arguments(arena, site->dir, NULL);
    const carrel_settings_t *settings = postgres_hold_site(&arguments);
    if (!settings || !tables_create(arena, settings, site))
        return false;
    if (!attach_quietly(&arguments))
        log_warning("the site has no search yet; mend that, and run `carrel attach --dspace %s`", site->dir);
    return true;
}

static void release_arena(void *arena) {
    arena_destroy(arena);
}

bool site_create(arena_t *arena, const new_site_t *site) {
    bool is_folder_new = access(site->dir, F_OK) != 0;
    bool is_part_new[COUNT_OF(parts)];
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        is_part_new[i] = access(arena_format(arena, "%s/%s", site->dir, parts[i]), F_OK) != 0;
    if (!site_has_room(arena, site->dir) || !folder_make(arena, site->dir))
        return false;
    arena_t *work = arena_new();
    new_site_t placed = *site;
    char *absolute = realpath(site->dir, NULL);
    placed.dir = arena_copy_text(arena, absolute ? absolute : site->dir);
    free(absolute);
    if (lay_out(work, &placed) && fill(work, &placed)) {
        arena_on_free(arena, release_arena, work);
        return true;
    }
    arena_destroy(work); // which stops PostgreSQL
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        (is_part_new[i] ? folder_remove : folder_clear)(arena_format(arena, "%s/%s", site->dir, parts[i]));
    if (is_folder_new)
        rmdir(site->dir);
    return false;
}
