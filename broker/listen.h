// Opens the socket on which a broker takes HTTP connections.
#ifndef BROKER_LISTEN_H
#define BROKER_LISTEN_H

// `address` is HOST:PORT, [IPV6]:PORT, or a port on loopback. `option` names what the user should change if
// it cannot be had. Returns -1 after a logged error.
int listen_on(const char *address, const char *option);

#endif
