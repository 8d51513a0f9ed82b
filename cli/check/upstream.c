// Checks that the upstream server answers, and is the Java backend of this site.
#include "cli/check/check.h"

#include "cli/compare/server.h"

enum { TIMEOUT_S = 10 };

static void ask_root(check_t *self, const void *url) {
    // DSpace gives its second URL to those who ask at that one.
    const char *second_url = carrel_settings_text(self->settings, "dspace.server.ssr.url", NULL);
    server_t upstream;
    if (server_open(&upstream, self->arena, url, TIMEOUT_S) && upstream.is_dspace &&
        !text_equal(upstream.base, second_url) &&
        !text_equal(upstream.base, settings_server_url(self->settings)))
        check_report(
            self, FINDING_PROBLEM,
            "the links of the upstream server start with %s, and Carrel's with %s; give both the same dspace.server.url",
            upstream.base, settings_server_url(self->settings));
}

void check_upstream(check_t *self) {
    const char *url = settings_own_text(self->settings, "carrel.upstream");
    const char *host = strstr(url, "://");
    const char *path = host ? strchr(host + strlen("://"), '/') : NULL;
    // Without a path of its own, the backend has Carrel's.
    if (host && (!path || !path[1]))
        url = arena_format(self->arena, "%.*s%s", (int)(path ? (size_t)(path - url) : strlen(url)), url,
                           settings_server_path(self->settings));
    check_overhear(self, FINDING_PROBLEM, ask_root, url);
}
