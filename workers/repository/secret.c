// Random values, and the secret that Carrel generates for a site that sets none.
#include "repository/secret.h"

#include "common/buffer.h"
#include "common/hex.h"
#include "common/log.h"
#include "common/settings.h"

#include <errno.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>
#include <openssl/sha.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SECRET_BYTES = 32, LARGEST_FILE = 4096 };

static const char file_name[] = "secret";

void secret_random(void *bytes, size_t size) {
    if (RAND_bytes(bytes, (int)size) != 1) {
        log_error("the system gives no random bytes");
        abort();
    }
}

bool secret_equal(const char *a, const char *b) {
    return a && b && strlen(a) == strlen(b) && CRYPTO_memcmp(a, b, strlen(a)) == 0;
}

static bool make_own_dir(arena_t *arena, const char *dir) {
    const char *slash = strrchr(dir, '/');
    if (slash)
        mkdir(arena_copy(arena, dir, (size_t)(slash - dir)), 0755);
    mkdir(dir, 0700);
    return access(dir, W_OK | X_OK) == 0;
}

// Anyone can make a folder of that name, so it counts only if it is this user's and closed to others.
static const char *make_spare_dir(arena_t *arena, const char *instead_of) {
    unsigned char digest[SHA256_DIGEST_LENGTH];
    SHA256((const unsigned char *)instead_of, strlen(instead_of), digest);
    const char *temporary = getenv("TMPDIR");
    const char *dir =
        arena_format(arena, "%s/carrel-login-%u-%s", text_is_blank(temporary) ? "/tmp" : temporary, geteuid(),
                     hex_text(arena, digest, 8));
    if (mkdir(dir, 0700) == 0)
        log_warning(
            "%s cannot be written, so %s is used, and logins end when that is removed; set "
            "carrel.login.dir to a lasting folder",
            instead_of, dir);
    struct stat status;
    return lstat(dir, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
                   !(status.st_mode & 077)
               ? dir
               : NULL;
}

const char *secret_private_path(const carrel_settings_t *settings, arena_t *arena, const char *name) {
    const char *own = settings_own_text(settings, "carrel.login.dir");
    const char *dir = *own == '/' && make_own_dir(arena, own) ? own : make_spare_dir(arena, own);
    if (!dir)
        log_error(
            "neither %s nor a temporary folder can be written; set carrel.login.dir to a folder that can",
            own);
    return dir ? arena_format(arena, "%s/%s", dir, name) : NULL;
}

// Linking a finished file lets processes that start together agree on one secret.
static void write_secret(arena_t *arena, const char *path) {
    unsigned char bytes[SECRET_BYTES];
    secret_random(bytes, sizeof bytes);
    const char *text = arena_format(arena, "%s\n", hex_text(arena, bytes, sizeof bytes));
    char *draft = arena_format(arena, "%s.XXXXXX", path);
    int file = mkstemp(draft);
    if (file >= 0 && write(file, text, strlen(text)) == (ssize_t)strlen(text) && fsync(file) == 0 &&
        link(draft, path) == 0)
        log_info("generated a secret for logins in %s; workers on other hosts need the same file", path);
    else if (errno != EEXIST)
        log_error("cannot write %s: %s", path, strerror(errno));
    if (file >= 0) {
        close(file);
        unlink(draft);
    }
}

static const char *read_secret(const carrel_settings_t *settings, arena_t *arena) {
    // One that is already there serves even if its folder is read-only.
    const char *path =
        arena_format(arena, "%s/%s", settings_own_text(settings, "carrel.login.dir"), file_name);
    if (*path != '/' || access(path, F_OK) != 0)
        path = secret_private_path(settings, arena, file_name);
    if (!path)
        return NULL;
    if (access(path, F_OK) != 0)
        write_secret(arena, path);
    buffer_t *file = buffer_in(arena);
    if (!buffer_read_file(file, path, LARGEST_FILE)) {
        log_error(
            "cannot read %s: %s; mend that, or set jwt.login.token.secret and jwt.shortLived.token.secret",
            path, strerror(errno));
        return NULL;
    }
    const char *secret = text_trim(arena, buffer_text(file), file->size);
    if (strlen(secret) >= SECRET_BYTES)
        return secret;
    log_error("the secret in %s is too short; remove the file, and Carrel makes a new one", path);
    return NULL;
}

const char *secret_generated(const carrel_settings_t *settings, arena_t *arena, const char *purpose) {
    const char *secret = read_secret(settings, arena);
    unsigned char digest[SHA256_DIGEST_LENGTH];
    if (!secret || !HMAC(EVP_sha256(), secret, (int)strlen(secret), (const unsigned char *)purpose,
                         strlen(purpose), digest, NULL))
        return NULL;
    return hex_text(arena, digest, sizeof digest);
}
