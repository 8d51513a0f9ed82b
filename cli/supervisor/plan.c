// Reads and checks a site's configuration for the supervisor.
#include "cli/supervisor/plan.h"

#include "broker/listen.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/settings_snapshot.h"
#include "program/program.h"
#include "repository/credentials.h"
#include "repository/site.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>
#include <xxhash.h>

enum { LARGEST_POOL = 1000, LISTENER_CONNECTIONS = 2 };

// A change of any other setting may concern the broker.
static const char *const worker_prefixes[] = {
    "db.",           "carrel.db.", "carrel.pool.idle", "carrel.pool.pinning",  "metadata.", "carrel.welcome",
    "carrel.login.", "jwt.",       "carrel.plugins",   "carrel.vocabularies.", "webui.",    "discovery.",
    "dspace.name"};

static const char free_connections_sql[] =
    "select 1 + least(current_setting('max_connections')::int"
    "                 - current_setting('superuser_reserved_connections')::int - count(*),"
    "                 (select rolconnlimit from pg_roles where rolname = session_user and rolconnlimit >= 0)"
    "                 - count(*) filter (where usename = session_user),"
    "                 (select datconnlimit from pg_database where datname = current_database() and datconnlimit >= 0)"
    "                 - count(*) filter (where datname = current_database())) "
    "from pg_stat_activity where datname is not null";

// The children meet at the supervisor's endpoint, and the broker also binds those that the site names.
static carrel_settings_t *load_settings(supervisor_plan_t *self, const plan_source_t *source) {
    const texts_t *given = &source->arguments->overrides;
    carrel_settings_t *own = settings_load(self->dir, given->at);
    if (!own)
        return NULL;
    arena_t *arena = self->arena;
    texts_t all = {0};
    for (size_t i = 0; i < given->count; i++)
        if (!text_after(given->at[i], "carrel.broker.bind=") &&
            !text_after(given->at[i], "carrel.worker.connect="))
            *ARRAY_PUSH(arena, all) = given->at[i];
    *ARRAY_PUSH(arena, all) = arena_format(arena, "carrel.worker.connect=%s", source->endpoint);
    *ARRAY_PUSH(arena, all) = arena_format(arena, "carrel.broker.bind=%s", source->endpoint);
    for (const char *const *more = carrel_settings_list(own, "carrel.broker.bind"); *more; more++)
        *ARRAY_PUSH(arena, all) = arena_format(arena, "carrel.broker.bind=%s", *more);
    *ARRAY_PUSH(arena, all) = NULL;
    settings_destroy(own);
    return settings_load(self->dir, all.at);
}

static int64_t one_for_each_core(void) {
    cpu_set_t usable;
    int64_t cores = sched_getaffinity(0, sizeof usable, &usable) == 0 ? CPU_COUNT(&usable) : 2;
    return MAX(2, MIN(cores, 8));
}

static int64_t pool_setting(const supervisor_plan_t *self, const char *type, const char *name) {
    return settings_own_number(self->settings, arena_format(self->arena, "carrel.pool.%s.%s", type, name));
}

static bool read_limits(const supervisor_plan_t *self, const char *type, size_limits_t *limits) {
    int64_t size = pool_setting(self, type, "size");
    int64_t least = size ? size : pool_setting(self, type, "min");
    int64_t most = size ? size : pool_setting(self, type, "max");
    *limits = (size_limits_t){least, most, settings_own_number(self->settings, "carrel.pool.idle")};
    if (!most) { // the busiest pool has as many again, for when its workers wait for PostgreSQL
        limits->most = MAX(least, one_for_each_core() * (text_equal(type, "core") ? 2 : 1));
        limits->reserve = limits->most - MAX(least, one_for_each_core());
    }
    if (limits->most < least)
        log_error("carrel.pool.%s.max is below carrel.pool.%s.min; raise it", type, type);
    else if (limits->most > LARGEST_POOL)
        log_error("a pool has at most %d workers; lower carrel.pool.%s.%s", LARGEST_POOL, type,
                  size   ? "size"
                  : most ? "max"
                         : "min");
    return least <= limits->most && limits->most <= LARGEST_POOL;
}

// The number of workers that always run, or 0 after a logged error.
static int64_t read_all_limits(supervisor_plan_t *self) {
    ARRAY_OF(size_limits_t) all = {0};
    int64_t least = 0;
    for (size_t i = 0; builtin_types[i]; i++) {
        if (!read_limits(self, builtin_types[i]->name, ARRAY_PUSH(self->arena, all)))
            return 0;
        least += all.at[i].least;
    }
    self->limits = all.at;
    return least;
}

// Pools leave a quarter of the free connections to DSpace, to commands and to people.
static bool check_database(supervisor_plan_t *self, int64_t least, int64_t held) {
    const char *problem = NULL;
    PGconn *connection = site_connect(self->settings, self->arena, &problem);
    if (!connection) {
        log_error("%s", problem);
        return false;
    }
    PGresult *result = PQexec(connection, free_connections_sql);
    int64_t unused = held + (PQntuples(result) ? strtoll(PQgetvalue(result, 0, 0), NULL, 10) : INT32_MAX);
    PQclear(result);
    PQfinish(connection);
    self->connections = unused - unused / 4 - LISTENER_CONNECTIONS;
    if (unused < least + LISTENER_CONNECTIONS)
        log_warning("PostgreSQL has room for %" PRId64 " connections, and Carrel needs %" PRId64
                    "; raise max_connections, or make the pools smaller",
                    unused, least + LISTENER_CONNECTIONS);
    return true;
}

static bool concerns_broker(const char *key) {
    for (size_t i = 0; i < COUNT_OF(worker_prefixes); i++)
        if (text_after(key, worker_prefixes[i]))
            return false;
    const char *of_pool = text_after(key, "carrel.pool.");
    return !of_pool || !strchr(of_pool, '.');
}

static uint64_t broker_version(const supervisor_plan_t *self) {
    texts_t keys = settings_keys(self->settings, self->arena, "");
    uint64_t hash = 0;
    for (size_t i = 0; i < keys.count; i++) {
        if (!concerns_broker(keys.at[i]))
            continue;
        const char *whole = settings_whole(self->settings, keys.at[i]);
        hash = XXH3_64bits_withSeed(keys.at[i], strlen(keys.at[i]), hash);
        hash = XXH3_64bits_withSeed(whole, strlen(whole), hash);
        for (const char *const *value = carrel_settings_list(self->settings, keys.at[i]); *value; value++)
            hash = XXH3_64bits_withSeed(*value, strlen(*value), hash);
    }
    return hash;
}

// The port is held here, so clients wait instead of being refused while a broker is restarted.
static int open_listener(const supervisor_plan_t *self, const plan_source_t *source) {
    const char *address = settings_own_text(self->settings, "carrel.listen");
    for (size_t i = 0; i < COUNT_OF(source->in_use); i++) {
        const supervisor_plan_t *other = source->in_use[i];
        if (other && text_equal(address, settings_own_text(other->settings, "carrel.listen")))
            return fcntl(other->listener, F_DUPFD_CLOEXEC, 0);
    }
    return listen_on(address, "--listen");
}

// A supervised broker takes a port that is in use for its predecessor's, and waits for it. The first has
// none.
static bool are_binds_free(const supervisor_plan_t *self) {
    for (const char *const *at = carrel_settings_list(self->settings, "carrel.broker.bind"); *at; at++) {
        const char *address = text_after(*at, "tcp://");
        if (!address || !strchr("0123456789*[", *address))
            continue; // ZeroMQ also takes the name of an interface
        int probe = listen_on(*address == '*' ? address + 1 : address, "--bind");
        if (probe < 0)
            return false;
        close(probe);
    }
    return true;
}

static bool fill(supervisor_plan_t *self, const plan_source_t *source) {
    self->settings = load_settings(self, source);
    if (!self->settings)
        return false;
    // At the start a person gets plain lines, but a collector of JSON can read nothing else.
    if (!source->in_use[0] && text_equal(settings_own_text(self->settings, "carrel.log.format"), "json"))
        log_configure("serve", self->settings);
    settings_warn_unknown(self->settings);
    int64_t least = read_all_limits(self);
    if (!least || !check_database(self, least, source->held_connections))
        return false;
    self->listener = open_listener(self, source);
    if (self->listener < 0 || (!source->in_use[0] && !are_binds_free(self)) ||
        !credentials_prepare(self->settings))
        return false;
    self->broker_version = broker_version(self);
    self->snapshot = settings_snapshot(self->settings);
    return self->snapshot >= 0;
}

supervisor_plan_t *supervisor_plan_read(const plan_source_t *source) {
    arena_t *arena = arena_new();
    supervisor_plan_t *self = ARENA_NEW(arena, supervisor_plan_t);
    *self = (supervisor_plan_t){.arena = arena,
                                .dir = arguments_get(source->arguments, "dspace"),
                                .snapshot = -1,
                                .listener = -1,
                                .version = (uint64_t)clock_us()};
    if (fill(self, source))
        return self;
    supervisor_plan_destroy(self);
    return NULL;
}

void supervisor_plan_destroy(supervisor_plan_t *self) {
    if (!self)
        return;
    if (self->snapshot >= 0)
        close(self->snapshot);
    if (self->listener >= 0)
        close(self->listener);
    settings_destroy(self->settings);
    arena_destroy(self->arena);
}
