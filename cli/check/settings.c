// Checks what a server reads when it starts: Carrel's own keys, secrets, proxies, plug-ins and XML files.
#include "cli/check/check.h"

#include "common/network.h"
#include "common/xml.h"
#include "discover/config/discovery.h"
#include "program/program.h"
#include "repository/methods.h"
#include "repository/token/envelope.h"
#include "repository/virtual_rules.h"
#include "submission/library.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SHORTEST_SECRET = 16, SHORTEST_GENERATED = 32 };

static void start_as_worker(check_t *self, const void *context) {
    (void)context;
    settings_warn_unknown(self->settings);
    runtime_destroy(program_runtime(self->settings, NULL));
}

static void read_methods(check_t *self, const void *context) {
    (void)context;
    methods_read(self->settings, self->arena, true);
}

// False if the secret is empty, and so is generated.
static bool check_secret(check_t *self, const char *key) {
    bool is_set = !text_is_blank(carrel_settings_text(self->settings, key, NULL));
    if (!is_set && self->has_upstream)
        check_report(self, FINDING_PROBLEM,
                     "%s is empty, so the Java backend and Carrel refuse each other's tokens; set it in "
                     "config/local.cfg and restart both",
                     key);
    return is_set;
}

static bool check_token_secrets(check_t *self, const char *prefix) {
    const char *signing = arena_format(self->arena, "%s.token.secret", prefix);
    const char *encrypting = arena_format(self->arena, "%s.encryption.secret", prefix);
    bool is_set = check_secret(self, signing);
    if (is_set && strlen(carrel_settings_text(self->settings, signing, "")) < SHORTEST_SECRET)
        check_report(self, FINDING_NOTE, "%s is short; set it to the output of `openssl rand -hex 32`",
                     signing);
    if (!carrel_settings_boolean(self->settings, arena_format(self->arena, "%s.encryption.enabled", prefix),
                                 false))
        return is_set;
    if (!check_secret(self, encrypting))
        return false;
    if (strlen(carrel_settings_text(self->settings, encrypting, "")) != ENVELOPE_KEY_BYTES)
        check_report(self, FINDING_PROBLEM,
                     "%s is not %d bytes long; set it to the output of `openssl rand -base64 12`", encrypting,
                     ENVELOPE_KEY_BYTES);
    return is_set;
}

static void check_generated_secret(check_t *self) {
    const char *path =
        arena_format(self->arena, "%s/secret", settings_own_text(self->settings, "carrel.login.dir"));
    struct stat status;
    if (stat(path, &status) != 0 && errno != EACCES)
        return; // the server makes it
    if (access(path, R_OK) != 0)
        check_report(self, FINDING_PROBLEM,
                     "%s cannot be read, so nobody can log in; run Carrel as its owner", path);
    else if (status.st_size < SHORTEST_GENERATED)
        check_report(self, FINDING_PROBLEM,
                     "the secret in %s is too short; remove the file, and Carrel makes a new one", path);
    else if (status.st_mode & S_IROTH)
        check_report(self, FINDING_PROBLEM,
                     "the secret in %s is open to all users of this host; run `chmod 600` on it", path);
}

static void check_secrets(check_t *self) {
    bool has_login = check_token_secrets(self, "jwt.login");
    bool has_short_lived = check_token_secrets(self, "jwt.shortLived");
    if (!has_login || !has_short_lived)
        check_generated_secret(self);
}

static void check_pools(check_t *self) {
    for (const carrel_worker_type_t *const *type = builtin_types; *type; type++) {
        const char *pool = arena_format(self->arena, "carrel.pool.%s", (*type)->name);
        int64_t size = settings_own_number(self->settings, arena_format(self->arena, "%s.size", pool));
        int64_t least = settings_own_number(self->settings, arena_format(self->arena, "%s.min", pool));
        int64_t most = settings_own_number(self->settings, arena_format(self->arena, "%s.max", pool));
        if (!size && most && most < least)
            check_report(self, FINDING_PROBLEM, "%s.max is below %s.min; raise it", pool, pool);
        self->least_workers += size ? size : least;
    }
}

static void check_networks(check_t *self, const char *key) {
    for (const char *const *range = carrel_settings_list(self->settings, key); *range; range++)
        if (**range && !network_parse(*range, &(network_t){0}))
            check_report(self, FINDING_PROBLEM,
                         "%s holds \"%s\", which is not a range of addresses; write it like 10.0.0.0/8", key,
                         *range);
}

static const char *origin_of(arena_t *arena, const char *url) {
    const char *host = strstr(url, "://") ? strstr(url, "://") + strlen("://") : url;
    return text_lower(arena, arena_copy(arena, url, (size_t)(host - url) + strcspn(host, "/")));
}

static void check_ui_origin(check_t *self) {
    const char *ui = origin_of(self->arena, carrel_settings_text(self->settings, "dspace.ui.url", ""));
    const char *const *allowed = carrel_settings_list(self->settings, "rest.cors.allowed-origins");
    bool is_allowed =
        !*allowed || !*ui || text_equal(ui, origin_of(self->arena, settings_server_url(self->settings)));
    for (; *allowed; allowed++)
        is_allowed |= strchr(*allowed, '*') || text_equal(origin_of(self->arena, *allowed), ui);
    if (!is_allowed)
        check_report(
            self, FINDING_PROBLEM,
            "browsers will not let the UI use this API; add %s, of dspace.ui.url, to rest.cors.allowed-origins",
            ui);
}

static void check_content_files(check_t *self) {
    virtual_rules_t *rules = virtual_rules_load(self->settings);
    // A file that cannot be read gives no rule at all. Any other problem is one rule of a kind that Carrel
    // lacks.
    const char *path = settings_config_path(self->settings, self->arena, "spring/api/virtual-metadata.xml");
    const char *problem = NULL;
    check_report_all(self, xml_read(self->arena, path, &problem) ? FINDING_DIFFERENCE : FINDING_PROBLEM,
                     &rules->problems);
    virtual_rules_destroy(rules);

    const discovery_t *discovery = discovery_read(self->arena, self->settings);
    if (discovery->problem)
        check_report(self, FINDING_PROBLEM, "%s", discovery->problem);
    texts_t unsupported = discovery_unsupported(self->settings, self->arena);
    for (size_t i = 0; i < unsupported.count; i++) {
        bool is_passed_on = self->has_upstream && strstr(unsupported.at[i], "the Java backend");
        check_report(self, is_passed_on ? FINDING_NOTE : FINDING_DIFFERENCE, "%s", unsupported.at[i]);
    }

    const library_t *library = library_read(self->arena, self->settings);
    check_report_all(self, FINDING_PROBLEM, &library->problems);
    check_report_all(self, FINDING_DIFFERENCE, &library->limits);
}

void check_settings(check_t *self) {
    check_overhear(self, FINDING_PROBLEM, start_as_worker, NULL);
    check_overhear(self, FINDING_NOTE, read_methods, NULL);
    check_secrets(self);
    check_pools(self);
    check_networks(self, "proxies.trusted.ipranges");
    check_networks(self, "carrel.rate.exempt");
    check_ui_origin(self);
    check_content_files(self);
}
