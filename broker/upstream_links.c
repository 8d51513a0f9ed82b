// Keeps the links of the upstream server's root document.
#include "broker/upstream_links.h"

#include "common/clock.h"
#include "common/json.h"
#include "common/settings.h"

#include <jansson.h>

enum { REFRESH_MS = 60000, RETRY_MS = 1000 };

exchange_t *upstream_links_ask(upstream_links_t *self, const carrel_settings_t *settings) {
    if (self->asking || clock_ms() < self->due_ms)
        return NULL;
    return self->asking = exchange_new_own(settings, "GET", "/api");
}

static const char *path_below(const char *href, const char *base) {
    const char *path = href && base ? text_after(href, base) : NULL;
    return path && *path == '/' ? path : NULL;
}

const char *upstream_links_describe(arena_t *arena, bytes_t root, const char *base) {
    json_t *document = json_loadb(root.bytes, root.size, 0, NULL);
    json_t *links = json_object_get(document, "_links");
    const char *own_base = json_string_value(json_object_get(document, "dspaceServer"));
    carrel_json_t json = {.out = buffer_in(arena)};
    carrel_json_open(&json, NULL);
    carrel_json_open(&json, "links");
    const char *rel;
    json_t *link;
    json_object_foreach(links, rel, link) {
        const char *href =
            json_string_value(json_object_get(json_is_array(link) ? json_array_get(link, 0) : link, "href"));
        const char *path = path_below(href, own_base) ? path_below(href, own_base) : path_below(href, base);
        if (path)
            carrel_json_text(&json, rel, path);
    }
    carrel_json_close(&json);
    carrel_json_close(&json);
    bool is_root = json_is_object(links);
    json_decref(document);
    return is_root ? buffer_text(json.out) : NULL;
}

const char *upstream_links_take(upstream_links_t *self, const carrel_settings_t *settings) {
    const exchange_t *answered = self->asking;
    const char *description =
        answered->reply.status == 200
            ? upstream_links_describe(answered->arena, answered->reply.body, settings_server_url(settings))
            : NULL;
    self->asking = NULL;
    self->due_ms = clock_ms() + (description ? REFRESH_MS : RETRY_MS);
    return description;
}
