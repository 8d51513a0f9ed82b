// Keeps a site's private PostgreSQL running while any command uses it.
//
// Each such command holds a shared lock on the file PG_VERSION, so whoever can lock it alone knows that the
// server is unused. The server's parent is a small keeper process, which stops it when its last user was
// killed.
#include "cli/site/postgres.h"

#include "cli/site/cluster.h"
#include "common/buffer.h"
#include "common/clock.h"
#include "common/log.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <libpq-fe.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MS = 10, KEEPER_POLL_NS = 200000000, PATIENCE_MS = 300000 };
// Below the ports that the kernel gives to outgoing connections, any of which may be taken at the next start.
enum { FIRST_PORT = 15432, PORT_COUNT = 16000 };

typedef struct {
    arena_t *arena;
    const char *dir, *port;
    int lock;
    pid_t keeper; // 0 unless this process started the server
} postgres_t;

static bool is_port_free(int port) {
    struct sockaddr_in address = {AF_INET, htons((uint16_t)port), {htonl(INADDR_LOOPBACK)}};
    int probe = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    bool is_free = setsockopt(probe, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
                   bind(probe, (struct sockaddr *)&address, sizeof address) == 0;
    close(probe);
    return is_free;
}

int postgres_free_port(void) {
    int first = (int)(clock_us() % PORT_COUNT);
    for (int step = 0; step < PORT_COUNT; step++)
        if (is_port_free(FIRST_PORT + (first + step) % PORT_COUNT))
            return FIRST_PORT + (first + step) % PORT_COUNT;
    return 0;
}

static int open_in(const postgres_t *self, const char *name, int flags) {
    return open(arena_format(self->arena, "%s/%s", self->dir, name), flags | O_CLOEXEC | O_NOFOLLOW, 0600);
}

// The process that the server's own lock file names, if it lives; otherwise 0.
static pid_t server_pid(const postgres_t *self) {
    buffer_t file = {0};
    long pid = buffer_read_file(&file, arena_format(self->arena, "%s/postmaster.pid", self->dir), 8192)
                   ? strtol(buffer_text(&file), NULL, 10)
                   : 0;
    buffer_free(&file);
    return pid > 1 && kill((pid_t)pid, 0) == 0 ? (pid_t)pid : 0;
}

static PGPing ping(const postgres_t *self) {
    if (!server_pid(self))
        return PQPING_NO_RESPONSE;
    return PQping(arena_format(self->arena,
                               "hostaddr=127.0.0.1 port=%s user=dspace dbname=dspace connect_timeout=5 "
                               "sslmode=disable gssencmode=disable",
                               self->port));
}

static _Noreturn void keep(const postgres_t *self, const char *program, int log) {
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    setsid();
    prctl(PR_SET_NAME, "carrel-postgres");
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    closefrom(STDERR_FILENO + 1);
    pid_t server = cluster_spawn(
        self->dir, (const char *[]){program, "-h", "127.0.0.1", "-p", self->port, "-k", "", NULL},
        STDIN_FILENO, STDOUT_FILENO);
    int lock = open_in(self, "PG_VERSION", O_RDONLY);
    while (server > 0 && waitpid(server, NULL, WNOHANG) == 0) {
        if (flock(lock, LOCK_EX | LOCK_NB) == 0)
            kill(server, SIGINT);
        sigtimedwait(&all, NULL, &(struct timespec){.tv_nsec = KEEPER_POLL_NS});
    }
    _exit(EXIT_SUCCESS);
}

static bool wait_until_ready(postgres_t *self) {
    for (int64_t until = clock_ms() + PATIENCE_MS; clock_ms() < until; poll(NULL, 0, POLL_MS)) {
        if (ping(self) == PQPING_OK)
            return true;
        if (self->keeper ? waitpid(self->keeper, NULL, WNOHANG) != 0 : !server_pid(self))
            break;
    }
    self->keeper = 0;
    return false;
}

static bool start(postgres_t *self) {
    if (!is_port_free((int)strtol(self->port, NULL, 10))) {
        log_error(
            "the port %s of the site's PostgreSQL is taken; put another into db.url in config/local.cfg",
            self->port);
        return false;
    }
    const char *program = cluster_program(self->arena, self->dir, "postgres");
    if (!program)
        return false;
    int log = open_in(self, "server.log", O_RDWR | O_CREAT | O_APPEND);
    pid_t keeper = log < 0 ? -1 : fork();
    if (keeper == 0)
        keep(self, program, log);
    self->keeper = keeper > 0 ? keeper : 0;
    bool is_ready = keeper > 0 && wait_until_ready(self);
    if (!is_ready)
        log_error("the site's PostgreSQL does not start (%s); see %s/server.log",
                  keeper < 0 ? strerror(errno) : cluster_complaint(self->arena, log), self->dir);
    if (log >= 0)
        close(log);
    return is_ready;
}

// The last user waits for the server to stop, so that its files are at rest when the command ends.
static void release(void *postgres) {
    postgres_t *self = postgres;
    arena_t *arena = self->arena = arena_new();
    if (flock(self->lock, LOCK_EX | LOCK_NB) == 0 && ping(self) != PQPING_NO_RESPONSE) {
        pid_t server = server_pid(self);
        if (server)
            kill(server, SIGINT);
        for (int64_t until = clock_ms() + PATIENCE_MS; server_pid(self) && clock_ms() < until;)
            poll(NULL, 0, POLL_MS);
        if (self->keeper && !server_pid(self))
            waitpid(self->keeper, NULL, 0);
    }
    close(self->lock);
    arena_destroy(arena);
}

// NULL unless the URL has the form that `carrel init` writes.
static const char *port_of(arena_t *arena, const char *url) {
    const char *rest = text_after(url, "jdbc:postgresql://127.0.0.1:");
    const char *port = rest ? arena_copy(arena, rest, strcspn(rest, "/")) : NULL;
    int64_t number = 0;
    return text_to_integer(port, &number) && number > 0 && number <= UINT16_MAX ? port : NULL;
}

bool postgres_hold(arena_t *arena, const carrel_settings_t *settings) {
    postgres_t *self = ARENA_NEW(arena, postgres_t);
    *self = (postgres_t){arena, arena_copy_text(arena, settings_own_text(settings, "carrel.postgres.dir")),
                         port_of(arena, settings_whole(settings, "db.url"))};
    if (!*self->dir || !self->port)
        return true;
    self->lock = open_in(self, "PG_VERSION", O_RDONLY);
    if (self->lock < 0) {
        log_error(
            "cannot use the site's PostgreSQL in %s (%s); run as the user who made the site, or mend "
            "carrel.postgres.dir",
            self->dir, strerror(errno));
        return false;
    }
    arena_on_free(arena, release, self);
    // Of two commands that begin together, the second finds the server running.
    int turn = open(self->dir, O_RDONLY | O_CLOEXEC);
    flock(turn, LOCK_EX);
    flock(self->lock, LOCK_SH);
    bool is_running = (ping(self) != PQPING_NO_RESPONSE && wait_until_ready(self)) || start(self);
    flock(turn, LOCK_UN);
    close(turn);
    return is_running;
}

const carrel_settings_t *postgres_hold_site(const arguments_t *arguments) {
    const carrel_settings_t *settings = arguments_settings(arguments, true);
    return settings && postgres_hold(arguments->arena, settings) ? settings : NULL;
}
