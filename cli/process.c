// Starts another process of this same program.
#include "cli/process.h"

#include "common/buffer.h"
#include "common/log.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

static const char inherited_variable[] = "CARREL_LISTENER";

// In DSpace's spelling. The values of a repeated key become one list.
static void export_settings(arena_t *arena, const texts_t *settings) {
    texts_t exported = {0};
    for (size_t i = 0; i < settings->count; i++) {
        const char *setting = settings->at[i];
        size_t key_size = strcspn(setting, "=");
        buffer_t *name = buffer_in(arena);
        for (const char *at = text_trim(arena, setting, key_size); *at; at++)
            buffer_format(name, *at == '.' ? "__P__" : *at == '-' ? "__D__" : "%c", *at);
        const char *value = text_trim(arena, setting + key_size + 1, strlen(setting + key_size + 1));
        for (size_t e = 0; e < exported.count; e++) {
            if (text_equal(exported.at[e], buffer_text(name))) {
                value = arena_format(arena, "%s,%s", getenv(buffer_text(name)), value);
                break;
            }
        }
        setenv(buffer_text(name), value, true);
        *ARRAY_PUSH(arena, exported) = buffer_text(name);
    }
}

// By its own name, so that ps shows "carrel"; or, if an upgrade has removed that file, the running program.
static void execute(arena_t *arena, const char *const *arguments) {
    char *path = arena_alloc(arena, PATH_MAX);
    texts_t all = {0};
    *ARRAY_PUSH(arena, all) = readlink("/proc/self/exe", path, PATH_MAX - 1) > 0 ? path : "carrel";
    do
        *ARRAY_PUSH(arena, all) = *arguments;
    while (*arguments++);
    execv(path, (char *const *)all.at);
    execv("/proc/self/exe", (char *const *)all.at);
}

pid_t process_start(const char *const *arguments, const texts_t *settings, int inherited) {
    pid_t parent = getpid();
    pid_t child = fork();
    if (child < 0)
        log_error("cannot start a process: %s", strerror(errno));
    if (child != 0)
        return child;
    setpgid(0, 0);
    signal(SIGTTOU, SIG_IGN); // or a terminal may stop it for logging from the background
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    arena_t *arena = arena_new();
    export_settings(arena, settings);
    unsetenv(inherited_variable);
    if (inherited >= 0 && fcntl(inherited, F_SETFD, 0) == 0)
        setenv(inherited_variable, arena_format(arena, "%d", inherited), true);
    if (getppid() == parent) {
        execute(arena, arguments);
        log_error("cannot start `carrel %s`: %s", arguments[0], strerror(errno));
    }
    _exit(EXIT_FAILURE);
}

int process_inherited(void) {
    int64_t descriptor = -1;
    text_to_integer(getenv(inherited_variable), &descriptor);
    return (int)descriptor;
}
