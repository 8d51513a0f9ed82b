// Keeps a site's private PostgreSQL running while any command uses it.
//
// Each such command holds a shared lock on the file PG_VERSION, so whoever can lock it alone knows that the
// server is unused. The server's parent is a small keeper process, which restarts it after a crash, and stops
// it when its last user was killed. Both hold a lock on server.log. That tells whether they run, as
// postmaster.pid does not after a power cut or in a copy of the folder.
#include "cli/site/postgres.h"

#include "cli/site/cluster.h"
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

enum { POLL_MS = 10, KEEPER_POLL_NS = 200000000, RESTART_ATTEMPTS = 100, PATIENCE_MS = 300000 };
// Below the ports that the kernel gives to outgoing connections, any of which may be taken at the next start.
enum { FIRST_PORT = 15432, PORT_COUNT = 16000 };

typedef struct {
    arena_t *arena;
    const char *dir, *port;
    int lock;
    pid_t keeper; // positive if this process started the server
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

static bool is_running(const postgres_t *self) {
    int log = open_in(self, "server.log", O_RDONLY);
    bool is_locked = log >= 0 && flock(log, LOCK_SH | LOCK_NB) != 0;
    if (log >= 0)
        close(log);
    return is_locked;
}

static bool is_ready(const postgres_t *self) {
    return PQping(arena_format(self->arena,
                               "hostaddr=127.0.0.1 port=%s user=dspace dbname=dspace connect_timeout=5 "
                               "sslmode=disable gssencmode=disable",
                               self->port)) == PQPING_OK;
}

static bool wait_until_ready(const postgres_t *self) {
    for (int64_t until = clock_ms() + PATIENCE_MS; is_running(self) && clock_ms() < until;
         poll(NULL, 0, POLL_MS))
        if (is_ready(self))
            return true;
    return false;
}

// Runs the server until it ends, and returns its status.
static int run_server(const postgres_t *self, const char *program, int lock, const sigset_t *signals) {
    const char *arguments[] = {program, "-h", "127.0.0.1", "-p", self->port, "-k", "", NULL};
    pid_t server = cluster_spawn(self->dir, arguments, STDIN_FILENO, STDOUT_FILENO);
    int status = 0;
    while (server > 0 && waitpid(server, &status, WNOHANG) == 0) {
        if (flock(lock, LOCK_EX | LOCK_NB) == 0)
            kill(server, SIGINT);
        sigtimedwait(signals, NULL, &(struct timespec){.tv_nsec = KEEPER_POLL_NS});
    }
    return status;
}

static _Noreturn void keep(const postgres_t *self, const char *program, int log) {
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    signal(SIGCHLD, SIG_DFL);
    setsid();
    prctl(PR_SET_NAME, "carrel-postgres");
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    closefrom(STDERR_FILENO + 1);
    int lock = open_in(self, "PG_VERSION", O_RDONLY);
    // After a crash, a start fails until the old server's children have noticed and left.
    for (int attempts = 0;; attempts--) {
        int status = run_server(self, program, lock, &all);
        attempts = WIFSIGNALED(status) ? RESTART_ATTEMPTS : attempts;
        if (status == 0 || attempts == 0 || flock(lock, LOCK_EX | LOCK_NB) == 0)
            _exit(EXIT_SUCCESS);
        nanosleep(&(struct timespec){.tv_nsec = KEEPER_POLL_NS}, NULL);
    }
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
    int log = open_in(self, "server.log", O_WRONLY | O_CREAT | O_APPEND);
    self->keeper = log < 0 || flock(log, LOCK_EX) != 0 ? -1 : fork();
    if (self->keeper == 0)
        keep(self, program, log);
    const char *problem = self->keeper < 0 ? strerror(errno) : NULL;
    close(log);
    if (!problem && !wait_until_ready(self)) {
        log = open_in(self, "server.log", O_RDONLY);
        problem = cluster_complaint(self->arena, log);
        close(log);
    }
    if (problem)
        log_error("the site's PostgreSQL does not start (%s); see %s/server.log", problem, self->dir);
    return !problem;
}

// Commands come and go one at a time, each while it has the folder itself locked.
static int take_turn(const postgres_t *self) {
    int turn = open(self->dir, O_RDONLY | O_CLOEXEC);
    flock(turn, LOCK_EX);
    return turn;
}

static void end_turn(int turn) {
    flock(turn, LOCK_UN);
    close(turn);
}

// The last user waits for the keeper to stop the server, so that its files are at rest when the command ends.
static void release(void *postgres) {
    postgres_t *self = postgres;
    self->arena = arena_new();
    int turn = take_turn(self);
    bool is_last = flock(self->lock, LOCK_EX | LOCK_NB) == 0;
    flock(self->lock, LOCK_UN);
    close(self->lock);
    if (self->keeper > 0 && waitpid(self->keeper, NULL, WNOHANG) == 0)
        kill(self->keeper, SIGUSR1); // so that it looks at once
    for (int64_t until = clock_ms() + PATIENCE_MS; is_last && is_running(self) && clock_ms() < until;)
        poll(NULL, 0, POLL_MS);
    if (self->keeper > 0 && is_last && !is_running(self))
        waitpid(self->keeper, NULL, 0);
    end_turn(turn);
    arena_destroy(self->arena);
}

// NULL unless the URL has the form that `carrel init` writes.
static const char *port_of(arena_t *arena, const char *url) {
    const char *rest = text_after(url, "jdbc:postgresql://127.0.0.1:");
    const char *port = rest ? arena_copy(arena, rest, strcspn(rest, "/")) : NULL;
    int64_t number = 0;
    return text_to_integer(port, &number) && number > 0 && number <= UINT16_MAX ? port : NULL;
}

static bool hold(arena_t *arena, const carrel_settings_t *settings) {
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
    int turn = take_turn(self);
    flock(self->lock, LOCK_SH);
    bool is_held = wait_until_ready(self) || start(self);
    end_turn(turn);
    return is_held;
}

const carrel_settings_t *postgres_hold_site(const arguments_t *arguments) {
    const carrel_settings_t *settings = arguments_settings(arguments, true);
    return settings && hold(arguments->arena, settings) ? settings : NULL;
}
