// Limits each client's rate with the generic cell rate algorithm, which keeps one time for a client.
#include "broker/rate_limit.h"

#include "broker/client.h"
#include "common/log.h"
#include "common/settings.h"

#include <inttypes.h>
#include <netinet/in.h>
#include <sys/auxv.h>
#include <xxhash.h>

enum { ROWS = 8192, WAYS = 8, NS = 1000000000 };

typedef struct {
    uint64_t client;
    int64_t clear_ns; // when its requests so far are paid for
} account_t;

struct rate_limit {
    int64_t rate, burst;
    ranges_t exempt;
    account_t *accounts;
};

rate_limit_t *rate_limit_new(arena_t *arena, const carrel_settings_t *settings) {
    rate_limit_t *self = ARENA_NEW(arena, rate_limit_t);
    self->rate = settings_own_number(settings, "carrel.rate.limit");
    self->burst = settings_own_number(settings, "carrel.rate.burst");
    self->accounts = self->rate ? ARENA_ARRAY(arena, account_t, (size_t)ROWS * WAYS) : NULL;
    for (const char *const *text = carrel_settings_list(settings, "carrel.rate.exempt"); *text; text++) {
        if (!network_parse(*text, ARRAY_PUSH(arena, self->exempt))) {
            log_error("carrel.rate.exempt has \"%s\"; give addresses, or networks such as 10.0.0.0/8", *text);
            return NULL;
        }
    }
    return self;
}

// One IPv6 subscriber has a whole /64.
static uint64_t client_of(const char *text) {
    address_t address;
    address_parse(text, &address);
    return XXH3_64bits_withSeed(address.bytes,
                                strchr(text, ':') && !strchr(text, '.') ? 8 : sizeof address.bytes,
                                getauxval(AT_RANDOM));
}

// In a full row, the client that owes least is forgotten, so a crowd cannot wash out a crawler.
static account_t *account_of(rate_limit_t *self, uint64_t client) {
    account_t *row = &self->accounts[client % ROWS * WAYS];
    account_t *least = row;
    for (account_t *account = row; account < row + WAYS; account++) {
        if (account->client == client)
            return account;
        if (account->clear_ns < least->clear_ns)
            least = account;
    }
    *least = (account_t){client};
    return least;
}

bool rate_limit_admits(rate_limit_t *self, exchange_t *exchange) {
    if (!self->rate || ranges_hold(&self->exempt, exchange->request.client))
        return true;
    account_t *account = account_of(self, client_of(exchange->request.client));
    int64_t now_ns = exchange->started_us * 1000;
    int64_t cost_ns = NS / self->rate;
    int64_t clear_ns = (account->clear_ns > now_ns ? account->clear_ns : now_ns) + cost_ns;
    int64_t early_ns = clear_ns - now_ns - self->burst * cost_ns;
    if (early_ns <= 0) {
        account->clear_ns = clear_ns;
        return true;
    }
    exchange_set_error(exchange, 429,
                       "This address has sent more than %" PRId64 " requests a second (carrel.rate.limit)",
                       self->rate);
    exchange_add_header(exchange, "Retry-After",
                        arena_format(exchange->arena, "%" PRId64, (early_ns + NS - 1) / NS));
    return false;
}
