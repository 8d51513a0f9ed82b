// Keeps the links of the upstream server's root document, so that Carrel's own never waits for it.
#ifndef BROKER_UPSTREAM_LINKS_H
#define BROKER_UPSTREAM_LINKS_H

#include "broker/exchange.h"

// A zeroed one has not asked yet.
typedef struct {
    exchange_t *asking;
    int64_t due_ms; // 0 until the first answer, or the first failure
} upstream_links_t;

// A request to send upstream if one is due, or NULL.
exchange_t *upstream_links_ask(upstream_links_t *self, const carrel_settings_t *settings);
// Takes the answer to `asking`. Returns a description for the catalog, in the exchange's arena, or NULL.
const char *upstream_links_take(upstream_links_t *self, const carrel_settings_t *settings);

// {"links": {rel: path}} for those links of a root document that are below its dspaceServer or `base`. NULL
// if it is no root document.
const char *upstream_links_describe(arena_t *arena, bytes_t root, const char *base);

#endif
