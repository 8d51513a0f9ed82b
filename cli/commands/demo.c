// `carrel demo`: a small site on a private PostgreSQL.
#include "broker/listen.h"
#include "cli/command.h"
#include "cli/site/address.h"
#include "cli/site/create.h"
#include "cli/site/folder.h"
#include "cli/site/postgres.h"
#include "cli/supervisor/supervisor.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/signals.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const char demo_password[] = "reading-room";

static void print_suggestions(const carrel_settings_t *settings) {
    static const char *const paths[] = {
        "core/communities/search/top?embed=subcommunities/collections,collections",
        "discover/search/objects?query=evolution",
        "discover/browses/author/entries",
        "submission/vocabularyEntryDetails/search/top?vocabulary=subjects",
    };
    const char *url = settings_server_url(settings);
    printf("\nThe demo is running. Open %s/ in a browser, or try:\n\n", url);
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        printf("  curl '%s/api/%s'\n", url, paths[i]);
    printf("  curl '%s/api/core/hierarchy/browse/handle/%s/35'\n", url,
           carrel_settings_text(settings, "handle.prefix", ""));
    printf(
        "\nLog in as admin@example.org, staff@example.org or reader@example.org, with the password %s.\n"
        "Ctrl-C stops everything.\n\n",
        demo_password);
    fflush(stdout);
}

// NULL after a logged error.
static const char *make_temporary_folder(arena_t *arena) {
    const char *parent = getenv("TMPDIR");
    char *dir = arena_format(arena, "%s/carrel-demo-XXXXXX", parent && *parent ? parent : "/tmp");
    if (mkdtemp(dir))
        return dir;
    log_error("cannot make the folder %s (%s); name another with --dir", dir, strerror(errno));
    return NULL;
}

// Finds a wrong setting or a taken port before the site is made.
static bool prepare_arguments(arguments_t *arguments) {
    carrel_settings_t *settings = settings_load(NULL, arguments->overrides.at);
    if (!settings)
        return false;
    address_follow_listen(arguments, settings);
    int listener = -1;
    if (*settings_whole(settings, "db.url"))
        log_error("the demo has a PostgreSQL of its own; unset db.url, or use `carrel init DIR --demo`");
    else
        listener = listen_on(settings_own_text(settings, "carrel.listen"), "--listen");
    settings_destroy(settings);
    return listener >= 0 && close(listener) == 0;
}

// -1 if there is none, as under nohup.
static int find_terminal(void) {
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (isatty(descriptor))
            return descriptor;
    return -1;
}

static int serve(const arguments_t *given, const char *dir, bool is_temporary) {
    supervisor_options_t supervision = {print_suggestions, find_terminal()};
    arena_t *arena = arena_new();
    arguments_t arguments = site_arguments(arena, dir, &given->overrides);
    new_site_t site = {dir, "admin@example.org", demo_password, .with_demo = true,
                       .is_disposable = is_temporary};
    // A folder that an earlier demo has kept is served as it is.
    bool is_kept =
        access(arena_format(arena, "%s/config/controlled-vocabularies/subjects.xml", dir), F_OK) == 0;
    bool is_ready = prepare_arguments(&arguments) &&
                    (is_kept ? postgres_hold_site(&arguments) != NULL : site_create(arena, &site));
    int status = is_ready ? supervisor_run(&arguments, supervision) : EXIT_FAILURE;
    arena_destroy(arena); // which stops PostgreSQL
    return status;
}

static int run(const arguments_t *arguments) {
    close(signals_open()); // an early Ctrl-C waits for the supervisor, which stops in good order
    const char *kept = arguments_get(arguments, "dir");
    kept = kept ? kept : arguments_get(arguments, "dspace");
    const char *dir = kept ? kept : make_temporary_folder(arguments->arena);
    if (!dir)
        return EXIT_FAILURE;
    int status = serve(arguments, dir, !kept);
    if (!kept)
        folder_remove(dir);
    return status;
}

static const option_t options[] = {
    {"listen", "HOST:PORT", "Where to take HTTP; 127.0.0.1:8080 by default", "carrel.listen"},
    {"dir", "DIR", "Keep the site here; by default it is removed at the end"},
    {0},
};

const command_t demo_command = {{"demo", "[--listen HOST:PORT] [--dir DIR]",
                                 "Serves a small site on a private PostgreSQL, and prints URLs to try.",
                                 options},
                                run};
