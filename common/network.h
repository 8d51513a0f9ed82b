// IP addresses, and the ways in which DSpace's settings name ranges of them.
#ifndef COMMON_NETWORK_H
#define COMMON_NETWORK_H

#include <stdbool.h>
#include <stdint.h>

// IPv4 is held as ::ffff:a.b.c.d.
typedef struct {
    uint8_t bytes[16];
} address_t;

typedef struct {
    address_t base, mask;
} network_t;

bool address_parse(const char *text, address_t *address);
// An address, a leading part of one ("10.1"), "address/bits" or "address/netmask".
bool network_parse(const char *text, network_t *network);
bool network_holds(const network_t *self, const address_t *address);
// Whether any network of a list that is ended by NULL holds the address. What does not parse holds nothing.
bool networks_hold(const char *const *networks, const char *address);

#endif
