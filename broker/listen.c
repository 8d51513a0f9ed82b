// Opens the socket on which a broker takes HTTP connections.
#include "broker/listen.h"

#include "common/log.h"
#include "common/text.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <unistd.h>

static struct addrinfo *resolve(const char *address, const char *option) {
    const char *colon = strrchr(address, ':');
    const char *port = colon ? colon + 1 : address;
    int64_t number = 0;
    if (!text_to_integer(port, &number) || number < 1 || number > UINT16_MAX) {
        log_error("\"%s\" is not an address to listen on; give %s as HOST:PORT", address, option);
        return NULL;
    }
    char host[256] = "127.0.0.1";
    int brackets = *address == '[' && colon && colon[-1] == ']';
    if (colon && colon > address)
        snprintf(host, sizeof host, "%.*s", (int)(colon - address) - 2 * brackets, address + brackets);
    // "localhost" may resolve to ::1 first, where most clients do not look.
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM,
                             .ai_family = text_equal(host, "localhost") ? AF_INET : AF_UNSPEC};
    struct addrinfo *found = NULL;
    int problem = getaddrinfo(host, port, &hints, &found);
    if (problem)
        log_error("cannot listen on %s (%s); choose another address with %s", address, gai_strerror(problem),
                  option);
    return problem ? NULL : found;
}

int listen_on(const char *address, const char *option) {
    struct addrinfo *found = resolve(address, option);
    if (!found)
        return -1;
    int listener = socket(found->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener < 0 || setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(listener, found->ai_addr, found->ai_addrlen) != 0 || listen(listener, SOMAXCONN) != 0) {
        log_error("cannot listen on %s (%s); %schoose another address with %s", address, strerror(errno),
                  errno == EADDRINUSE ? "stop what has the port, or " : "", option);
        if (listener >= 0)
            close(listener);
        listener = -1;
    }
    freeaddrinfo(found);
    return listener;
}
