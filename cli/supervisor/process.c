// Starts another process of this same program.
#include "cli/supervisor/process.h"

#include "common/log.h"
#include "common/settings_snapshot.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

#define INHERITED_VARIABLE "CARREL_LISTENER"

static char *const *environment_for(arena_t *arena, int snapshot, int inherited) {
    texts_t all = {0};
    for (char **entry = environ; *entry; entry++)
        if (!text_after(*entry, SNAPSHOT_VARIABLE "=") && !text_after(*entry, INHERITED_VARIABLE "="))
            *ARRAY_PUSH(arena, all) = *entry;
    *ARRAY_PUSH(arena, all) = arena_format(arena, SNAPSHOT_VARIABLE "=%d", snapshot);
    *ARRAY_PUSH(arena, all) = arena_format(arena, INHERITED_VARIABLE "=%d", inherited);
    *ARRAY_PUSH(arena, all) = NULL;
    return (char *const *)all.at;
}

static char *const *command_line_for(arena_t *arena, const char *const *arguments) {
    char *path = arena_alloc(arena, PATH_MAX);
    texts_t all = {0};
    *ARRAY_PUSH(arena, all) = readlink("/proc/self/exe", path, PATH_MAX - 1) > 0 ? path : "carrel";
    do
        *ARRAY_PUSH(arena, all) = *arguments;
    while (*arguments++);
    return (char *const *)all.at;
}

// The parent has threads, so this makes only calls that are safe in a signal handler.
static _Noreturn void become(char *const *line, char *const *environment, pid_t parent) {
    static const char complaint[] = "carrel: cannot run this program again; check that /proc is mounted\n";
    setpgid(0, 0);
    signal(SIGTTOU, SIG_IGN); // or a terminal may stop it for logging from the background
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (getppid() != parent)
        _exit(EXIT_FAILURE);
    // By its own name, so that ps shows "carrel"; or, if an upgrade has removed that file, the running
    // program.
    execve(line[0], line, environment);
    execve("/proc/self/exe", line, environment);
    (void)!write(STDERR_FILENO, complaint, sizeof complaint - 1);
    _exit(EXIT_FAILURE);
}

pid_t process_start(const char *const *arguments, int snapshot, int inherited) {
    arena_t *arena = arena_new();
    char *const *line = command_line_for(arena, arguments);
    char *const *environment = environment_for(arena, snapshot, inherited);
    pid_t parent = getpid();
    pid_t child = fork();
    if (child == 0) {
        fcntl(snapshot, F_SETFD, 0);
        fcntl(inherited, F_SETFD, 0);
        become(line, environment, parent);
    }
    if (child < 0)
        log_error("cannot start a process: %s", strerror(errno));
    arena_destroy(arena);
    return child;
}

int process_inherited(void) {
    int64_t descriptor = -1;
    text_to_integer(getenv(INHERITED_VARIABLE), &descriptor);
    return (int)descriptor;
}
