// One of the two servers that are compared, and its answers.
#ifndef CLI_COMPARE_SERVER_H
#define CLI_COMPARE_SERVER_H

#include "cli/compare/differences.h"

#include <curl/curl.h>

typedef struct {
    const char *url;  // as it was given, without a last slash
    const char *path; // of that URL
    const char *base; // of its links, which behind a proxy is another URL
    CURL *client;
    bool is_dspace; // it has DSpace's root document
    ARRAY_OF(int64_t) times_us;
} server_t;

// Reads the server's root document. The server is closed with the arena. False after a logged error.
bool server_open(server_t *self, arena_t *arena, const char *url, long timeout_s);

// An anonymous GET that follows no redirect.
answer_t server_get(const server_t *self, arena_t *arena, const char *target);

#endif
