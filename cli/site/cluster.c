// Makes a PostgreSQL data folder, and runs PostgreSQL's programs on it.
#include "cli/site/cluster.h"

#include "common/buffer.h"
#include "common/log.h"
#include "common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <grp.h>
#include <pwd.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { OUTPUT_TAIL = 4096 };

static const char *newest_match(arena_t *arena, const char *pattern) {
    glob_t found = {0};
    const char *newest = NULL;
    glob(pattern, 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++)
        if (!newest || strverscmp(found.gl_pathv[i], newest) > 0)
            newest = arena_copy_text(arena, found.gl_pathv[i]);
    globfree(&found);
    return newest;
}

const char *cluster_program(arena_t *arena, const char *dir, const char *name) {
    buffer_t *file = buffer_in(arena);
    const char *version = buffer_read_file(file, arena_format(arena, "%s/PG_VERSION", dir), 16)
                              ? text_trim(arena, buffer_text(file), file->size)
                              : "";
    const char *path =
        newest_match(arena, arena_format(arena, "/usr/lib/postgresql/%s*/bin/%s", version, name));
    const char *search = getenv("PATH");
    texts_t folders = text_split(arena, search ? search : "", ":");
    for (size_t i = 0; !path && i < folders.count; i++)
        path = newest_match(arena, arena_format(arena, "%s/%s", folders.at[i], name));
    if (!path)
        log_error(
            "cannot find PostgreSQL's program %s; install the package postgresql%s%s, or set db.url to a "
            "database of your own",
            name, *version ? "-" : "", version);
    return path;
}

static bool become_owner(int folder) {
    struct stat status;
    return geteuid() != 0 || (fstat(folder, &status) == 0 && setgroups(0, NULL) == 0 &&
                              setgid(status.st_gid) == 0 && setuid(status.st_uid) == 0);
}

static void execute(const char *dir, const char *const *arguments) {
    arena_t *arena = arena_new();
    int folder = open(dir, O_RDONLY | O_DIRECTORY);
    if (folder < 0 || !become_owner(folder) || chdir("/") != 0)
        return;
    prctl(PR_SET_PDEATHSIG, SIGINT); // only now, as a change of user clears it
    texts_t all = {0};
    for (; *arguments; arguments++)
        *ARRAY_PUSH(arena, all) = *arguments;
    *ARRAY_PUSH(arena, all) = "-D";
    // The owner may be unable to pass through a folder above, such as /root. A descriptor leads around it.
    *ARRAY_PUSH(arena, all) =
        access(dir, X_OK) == 0 ? dir : arena_format(arena, "/proc/self/fd/%d/.", folder);
    *ARRAY_PUSH(arena, all) = NULL;
    // None of the caller's PG... variables or locale applies.
    execve(all.at[0], (char *const *)all.at, (char *const *)(const char *[]){"PATH=/usr/bin:/bin", NULL});
}

pid_t cluster_spawn(const char *dir, const char *const *arguments, int input, int output) {
    pid_t child = fork();
    if (child != 0)
        return child;
    sigset_t none;
    sigemptyset(&none);
    setsid();
    // What the terminal sent to the whole group before that is the parent's. Ignoring a signal discards it.
    for (const int *number = (const int[]){SIGINT, SIGHUP, SIGTERM, 0}; *number; number++) {
        signal(*number, SIG_IGN);
        signal(*number, SIG_DFL);
    }
    sigprocmask(SIG_SETMASK, &none, NULL);
    dup2(input, STDIN_FILENO);
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    execute(dir, arguments);
    dprintf(STDERR_FILENO, "FATAL: cannot run %s: %s\n", arguments[0], strerror(errno));
    _exit(EXIT_FAILURE);
}

const char *cluster_complaint(arena_t *arena, int output) {
    char *tail = arena_alloc(arena, OUTPUT_TAIL + 1);
    off_t size = lseek(output, 0, SEEK_END);
    if (pread(output, tail, OUTPUT_TAIL, size > OUTPUT_TAIL ? size - OUTPUT_TAIL : 0) <= 0)
        return "it gave no reason";
    texts_t lines = text_split(arena, tail, "\n");
    for (size_t i = lines.count; i-- > 0;)
        if (strstr(lines.at[i], "FATAL:") || strcasestr(lines.at[i], "error:"))
            return lines.at[i];
    return lines.count ? lines.at[lines.count - 1] : "it gave no reason";
}

static bool run(arena_t *arena, const char *dir, const char *const *arguments, const char *script) {
    int input = memfd_create("input", MFD_CLOEXEC), output = memfd_create("output", MFD_CLOEXEC), status = -1;
    pid_t child =
        pwrite(input, script, strlen(script), 0) < 0 ? -1 : cluster_spawn(dir, arguments, input, output);
    if (child < 0 || waitpid(child, &status, 0) < 0 || status != 0)
        log_error("%s failed on %s: %s", arguments[0], dir,
                  child < 0 ? strerror(errno) : cluster_complaint(arena, output));
    close(input);
    close(output);
    return status == 0;
}

static bool make_data_folder(const char *dir) {
    const struct passwd *owner = geteuid() == 0 ? getpwnam("postgres") : NULL;
    owner = owner || geteuid() != 0 ? owner : getpwnam("nobody");
    if ((mkdir(dir, 0700) == 0 || errno == EEXIST) &&
        (!owner || chown(dir, owner->pw_uid, owner->pw_gid) == 0))
        return true;
    log_error("cannot make the folder %s for PostgreSQL: %s", dir, strerror(errno));
    return false;
}

bool cluster_create(arena_t *arena, const char *dir, const char *password, bool disposable) {
    const char *initdb = cluster_program(arena, dir, "initdb");
    const char *server = initdb ? cluster_program(arena, dir, "postgres") : NULL;
    // In single-user mode, each line is a statement.
    const char *script = arena_format(arena,
                                      "create role dspace login password '%s'\n"
                                      "create database dspace owner dspace\n"
                                      "alter system set fsync = %s\n",
                                      password, disposable ? "off" : "on");
    return server && make_data_folder(dir) &&
           run(arena, dir,
               (const char *[]){initdb, "--username=postgres", "--encoding=UTF8", "--locale=C.UTF-8",
                                "--auth-local=reject", "--auth-host=scram-sha-256",
                                disposable ? "--no-sync" : "--no-instructions", NULL},
               "") &&
           run(arena, dir,
               (const char *[]){server, "--single", "-c", "exit_on_error=on", "-c",
                                "log_min_error_statement=panic", "-c", disposable ? "fsync=off" : "fsync=on",
                                "postgres", NULL},
               script);
}
