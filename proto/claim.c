// A broker's claim on an ipc path.
#include "proto/claim.h"

#include "common/clock.h"
#include "common/log.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

enum { RETRY_US = 5000 };

typedef struct {
    const char *path, *lock_path, *link;
    int lock;
} claim_t;

// The locked file, or -1 with errno EWOULDBLOCK if another process has it.
static int try_lock(const char *path, int flags) {
    int file = open(path, O_RDWR | O_CLOEXEC | O_NOFOLLOW | flags, 0600);
    if (file < 0)
        return -1;
    // Its last holder removes the file, and a lock on a removed file excludes nobody.
    struct stat facts;
    if (flock(file, LOCK_EX | LOCK_NB) == 0 && fstat(file, &facts) == 0 && facts.st_nlink > 0)
        return file;
    close(file);
    errno = EWOULDBLOCK;
    return -1;
}

// What the names of a site's links start with; NULL unless their folder is this user's alone.
static const char *link_prefix(arena_t *arena, const carrel_settings_t *settings) {
    const char *folder = arena_format(arena, "/tmp/carrel-user-%u", (unsigned)geteuid());
    mkdir(folder, 0700);
    struct stat facts;
    char site[PATH_MAX];
    if (lstat(folder, &facts) != 0 || !S_ISDIR(facts.st_mode) || facts.st_uid != geteuid() ||
        facts.st_mode & 077 || !realpath(settings_config_path(settings, arena, ""), site))
        return NULL;
    return arena_format(arena, "%s/%016" PRIx64 "-", folder, (uint64_t)XXH3_64bits(site, strlen(site)));
}

// The link only helps `carrel status`, so a broker runs without it.
static const char *leave_link(arena_t *arena, const carrel_settings_t *settings, const char *lock_path) {
    const char *prefix = link_prefix(arena, settings);
    char target[PATH_MAX];
    if (!prefix || !realpath(lock_path, target))
        return NULL;
    claims_of_site(arena, settings); // removes those of brokers that were killed
    const char *link = arena_format(arena, "%s%d", prefix, getpid());
    return symlink(target, link) == 0 ? link : NULL;
}

static void give_up(void *thing) {
    const claim_t *self = thing;
    if (self->link)
        unlink(self->link);
    unlink(self->path);
    unlink(self->lock_path);
    close(self->lock);
}

bool claim_path(arena_t *arena, const carrel_settings_t *settings, const char *path, int64_t patience_ms) {
    struct stat facts;
    if (lstat(path, &facts) == 0 && !S_ISSOCK(facts.st_mode)) {
        log_error("%s is not a socket, and would be replaced by one; choose another path with --bind", path);
        return false;
    }
    claim_t *self = ARENA_NEW(arena, claim_t);
    *self = (claim_t){.path = path, .lock_path = arena_format(arena, "%s.lock", path)};
    // `carrel status` holds the lock of a dead broker for a moment.
    int64_t until_ms = clock_ms() + (patience_ms > 50 ? patience_ms : 50);
    while ((self->lock = try_lock(self->lock_path, O_CREAT)) < 0 && errno == EWOULDBLOCK &&
           clock_ms() < until_ms)
        usleep(RETRY_US);
    if (self->lock < 0) {
        log_error("cannot use ipc://%s (%s); choose another path with --bind", path,
                  errno == EWOULDBLOCK ? "another broker has it" : strerror(errno));
        return false;
    }
    self->link = leave_link(arena, settings, self->lock_path);
    arena_on_free(arena, give_up, self);
    return true;
}

static bool is_held(const char *lock_path) {
    int lock = try_lock(lock_path, 0);
    if (lock >= 0)
        close(lock);
    return lock < 0 && errno == EWOULDBLOCK;
}

texts_t claims_of_site(arena_t *arena, const carrel_settings_t *settings) {
    texts_t endpoints = {0};
    const char *prefix = link_prefix(arena, settings);
    glob_t links;
    if (!prefix || glob(arena_format(arena, "%s*", prefix), 0, NULL, &links) != 0)
        return endpoints;
    for (size_t i = 0; i < links.gl_pathc; i++) {
        char lock_path[PATH_MAX];
        const char *link = links.gl_pathv[i];
        bool has_process = access(arena_format(arena, "/proc/%s", link + strlen(prefix)), F_OK) == 0;
        if (has_process && realpath(link, lock_path) && is_held(lock_path))
            *ARRAY_PUSH(arena, endpoints) =
                arena_format(arena, "ipc://%.*s", (int)(strlen(lock_path) - strlen(".lock")), lock_path);
        else
            unlink(link);
    }
    globfree(&links);
    return endpoints;
}
