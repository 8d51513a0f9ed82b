// `carrel init`: a new site and its first administrator.
#include "cli/command.h"
#include "cli/site/create.h"
#include "common/encoding.h"
#include "common/log.h"
#include "common/signals.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { LONGEST_EMAIL = 64, SHORTEST_PASSWORD = 8, LARGEST_PASSWORD_FILE = 4096 };

static const char default_email[] = "admin@example.org";

static const char *ask_email(arena_t *arena) {
    char line[256] = "";
    fprintf(stderr, "The first administrator's email address [%s]: ", default_email);
    return fgets(line, sizeof line, stdin) && !text_is_blank(line) ? text_trim(arena, line, strlen(line))
                                                                   : default_email;
}

static bool is_email(const char *text) {
    const char *at = strchr(text, '@');
    return at && at > text && at[1] && !strchr(at + 1, '@') && !strpbrk(text, " \t\r\n") &&
           strlen(text) <= LONGEST_EMAIL && text_is_utf8(text, strlen(text));
}

// NULL after a logged error.
static const char *choose_email(const arguments_t *arguments) {
    const char *email = arguments_get(arguments, "email");
    bool has_demo = arguments_get(arguments, "demo");
    if (email && has_demo) {
        log_error("--email does not go with --demo, whose administrator is %s", default_email);
        return NULL;
    }
    if (!email)
        email = !has_demo && isatty(STDIN_FILENO) && isatty(STDOUT_FILENO) ? ask_email(arguments->arena)
                                                                           : default_email;
    if (is_email(email))
        return email;
    log_error("\"%s\" is not an email address of at most %d bytes", email, LONGEST_EMAIL);
    return NULL;
}

// The first line of the file. NULL after a logged error.
static const char *read_password(arena_t *arena, const char *path) {
    buffer_t *file = buffer_in(arena);
    if (!buffer_read_file(file, text_equal(path, "-") ? "/dev/stdin" : path, LARGEST_PASSWORD_FILE)) {
        log_error("cannot read the password from %s: %s", path, strerror(errno));
        return NULL;
    }
    if (!encoding_to_utf8(file) || !text_is_utf8(buffer_text(file), file->size)) {
        log_error("%s is not UTF-8; save the password as UTF-8", path);
        return NULL;
    }
    size_t size = strcspn(buffer_text(file), "\r\n");
    const char *password = text_trim(arena, file->bytes, size);
    if (size < SHORTEST_PASSWORD)
        log_error("the password on the first line of %s is shorter than %d characters", path,
                  SHORTEST_PASSWORD);
    else if (strlen(password) < size) // an unseen space would lock the only administrator out
        log_error("the password in %s starts or ends with white space; remove that", path);
    else
        return password;
    return NULL;
}

static int run(const arguments_t *arguments) {
    arena_t *arena = arguments->arena;
    const char *password_file = arguments_get(arguments, "password-file");
    new_site_t site = {.dir = arguments->operands.count ? arguments->operands.at[0]
                                                        : arguments_get(arguments, "dspace"),
                       .settings = arguments->overrides,
                       .with_demo = arguments_get(arguments, "demo")};
    if (!site.dir) {
        log_error("give the folder of the new site: carrel init DIR");
        return EXIT_USAGE;
    }
    if (!site_has_room(arena, site.dir))
        return EXIT_FAILURE;
    site.email = choose_email(arguments);
    if (site.email)
        site.password = password_file ? read_password(arena, password_file) : site_new_password(arena);
    if (!site.password)
        return EXIT_USAGE;
    close(signals_open()); // it takes a few seconds, and Ctrl-C would leave half a site
    if (!site_create(arena, &site))
        return EXIT_FAILURE;
    printf("Made a site in %s.\n\n  Administrator: %s\n", site.dir, site.email);
    if (!password_file)
        printf("  Password: %s\n\nKeep the password; it is not shown again.", site.password);
    printf("\nServe the site with: carrel serve --dspace %s\n", site.dir);
    return EXIT_SUCCESS;
}

static const option_t options[] = {
    {"email", "ADDRESS", "The first administrator's; asked for at a terminal, else admin@example.org"},
    {"password-file", "FILE", "Holds the password, or - for standard input; else one is made and printed"},
    {"demo", NULL, "Add the demo's content and users"},
    {0},
};

const command_t init_command = {
    {"init", "DIR [--email ADDRESS] [--password-file FILE] [--set KEY=VALUE...]",
     "Makes a new, empty site and its first administrator.\n"
     "It gets a private PostgreSQL, unless db.url names an empty database. What --set gives is kept in\n"
     "DIR/config/local.cfg.",
     options, 0, 1},
    run};
