// Slows the guessing of passwords.
//
// Each attempt adds a pause to a debt that time pays off, and a client whose debt is too high must wait.
// There is one debt for a user at an address, and a looser one for the address alone; none is for a user
// alone, since a stranger could then lock that user out. The debts are in a file of fixed size that the
// workers share.
#include "auth/throttle.h"

#include "common/log.h"
#include "common/network.h"
#include "common/settings.h"
#include "repository/secret.h"
#include "runtime/request.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <openssl/sha.h>
#include <sys/file.h>
#include <unistd.h>

enum { BUCKETS = 4096, BUCKET_DEBTS = 8, USERS_AT_ADDRESS = 20 };

typedef struct {
    uint64_t key;
    int64_t paid_at_ms;
} debt_t;

typedef struct {
    debt_t debt;
    off_t offset;
    int64_t pause_ms;
} account_t;

typedef struct {
    int file;
    int64_t now_ms, highest_debt_ms;
    account_t user, address;
} ledger_t;

// One IPv6 client has a whole /64 to choose from.
static uint64_t key_of(carrel_request_t *request, const char *user) {
    address_t address = {0};
    if (request->message->client && address_parse(request->message->client, &address) && address.bytes[0])
        memset(address.bytes + 8, 0, 8);
    buffer_t *text = buffer_in(request->arena);
    buffer_add(text, address.bytes, sizeof address.bytes);
    buffer_add(text, user, user ? strlen(user) + 1 : 0);
    unsigned char digest[SHA256_DIGEST_LENGTH];
    SHA256((const unsigned char *)text->bytes, text->size, digest);
    uint64_t key = 0;
    memcpy(&key, digest, sizeof key);
    return key;
}

// A new debt takes the place of the one that is paid first, but never the place `taken`.
static account_t find_account(const ledger_t *self, uint64_t key, int64_t pause_ms, off_t taken) {
    debt_t bucket[BUCKET_DEBTS] = {0};
    off_t start = (off_t)(key % BUCKETS * sizeof bucket);
    if (pread(self->file, bucket, sizeof bucket, start) < 0)
        log_warning("cannot read the count of failed logins: %s", strerror(errno));
    account_t account = {{key, self->now_ms}, .pause_ms = pause_ms};
    int64_t earliest = INT64_MAX;
    for (size_t i = 0; i < BUCKET_DEBTS; i++) {
        off_t offset = start + (off_t)(i * sizeof(debt_t));
        int64_t paid_at_ms = bucket[i].paid_at_ms;
        if (bucket[i].key == key) {
            // A debt above the highest stems from a clock that was set back, or from other settings.
            if (paid_at_ms > self->now_ms && paid_at_ms <= self->now_ms + self->highest_debt_ms)
                account.debt.paid_at_ms = paid_at_ms;
            account.offset = offset;
            break;
        }
        if (paid_at_ms <= earliest && offset != taken) {
            earliest = paid_at_ms;
            account.offset = offset;
        }
    }
    return account;
}

// False if attempts are not counted.
static bool ledger_open(ledger_t *self, carrel_request_t *request, const char *user) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    int64_t pause_ms = settings_own_number(settings, "carrel.login.pause");
    self->highest_debt_ms = pause_ms * settings_own_number(settings, "carrel.login.attempts");
    const char *path =
        self->highest_debt_ms ? secret_private_path(settings, request->arena, "failed-logins") : NULL;
    if (!path)
        return false;
    self->file = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
    if (self->file < 0) {
        log_error("failed logins are not slowed, because %s cannot be opened: %s", path, strerror(errno));
        return false;
    }
    while (flock(self->file, LOCK_EX) != 0 && errno == EINTR)
        continue;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now); // the file outlives a reboot, which the monotonic clock does not
    self->now_ms = (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
    self->user = find_account(self, key_of(request, user), pause_ms, -1);
    self->address = find_account(self, key_of(request, NULL), pause_ms / USERS_AT_ADDRESS, self->user.offset);
    return true;
}

static void ledger_save(const ledger_t *self) {
    if (pwrite(self->file, &self->user.debt, sizeof(debt_t), self->user.offset) < 0 ||
        pwrite(self->file, &self->address.debt, sizeof(debt_t), self->address.offset) < 0)
        log_warning("cannot write the count of failed logins: %s", strerror(errno));
}

bool throttle_attempt(carrel_request_t *request, const char *user) {
    ledger_t ledger;
    if (!ledger_open(&ledger, request, user))
        return true;
    int64_t for_user = ledger.user.debt.paid_at_ms += ledger.user.pause_ms;
    int64_t for_address = ledger.address.debt.paid_at_ms += ledger.address.pause_ms;
    int64_t wait_ms =
        (for_user > for_address ? for_user : for_address) - ledger.now_ms - ledger.highest_debt_ms;
    if (wait_ms <= 0)
        ledger_save(&ledger);
    close(ledger.file);
    if (wait_ms <= 0)
        return true;
    const char *seconds = arena_format(request->arena, "%" PRId64, (wait_ms + 999) / 1000);
    pairs_add(&request->lasting_headers, request->arena, "Retry-After", seconds);
    return carrel_fail(request, 429, "Too many logins have failed from this address; try again in %s s",
                       seconds);
}

void throttle_forgive(carrel_request_t *request, const char *user) {
    ledger_t ledger;
    if (!ledger_open(&ledger, request, user))
        return;
    ledger.user.debt.paid_at_ms = 0;
    ledger.address.debt.paid_at_ms -= ledger.address.pause_ms;
    ledger_save(&ledger);
    close(ledger.file);
}
