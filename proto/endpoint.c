// Decides whether an endpoint may carry messages, and whether they are encrypted.
#include "proto/endpoint.h"

#include "common/log.h"
#include "common/network.h"
#include "common/settings.h"

#include <stdio.h>

const char *endpoint_path(const char *endpoint) {
    return text_after(endpoint, "ipc://");
}

// Of HOST:PORT. ZeroMQ's form "SOURCE;HOST:PORT" is no address, and so is not taken for loopback.
static bool is_loopback(const char *address) {
    const char *colon = strrchr(address, ':');
    if (!colon || strchr(address, ';'))
        return false;
    int brackets = *address == '[';
    char host[64];
    snprintf(host, sizeof host, "%.*s", (int)(colon - address) - 2 * brackets, address + brackets);
    return text_equal(host, "localhost") || networks_hold((const char *[]){"127.0.0.0/8", "::1", NULL}, host);
}

bool endpoint_check(const carrel_settings_t *settings, const char *endpoint, const char **keys) {
    const char *path = endpoint_path(endpoint);
    const char *address = text_after(endpoint, "tcp://");
    const char *folder = settings_own_text(settings, "carrel.keys");
    *keys = address && *folder ? folder : NULL;
    // Any user of the host could connect to an abstract socket, whose name starts with "@".
    if (path ? *path && *path != '@' && *path != '*' : address && (*keys || is_loopback(address)))
        return true;
    if (address)
        log_error("%s is not on loopback, so it must be encrypted; run `carrel keys DIR` and set carrel.keys",
                  endpoint);
    else
        log_error("%s is not an endpoint; give ipc://FILE or tcp://HOST:PORT", endpoint);
    return false;
}
