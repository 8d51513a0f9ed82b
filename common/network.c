// IP addresses and ranges of them.
#include "common/network.h"

#include "common/text.h"

#include <arpa/inet.h>
#include <stdio.h>

enum { ADDRESS_BITS = 128, IPV4_OFFSET = 12 };

bool address_parse(const char *text, address_t *address) {
    *address = (address_t){{[10] = 0xff, [11] = 0xff}};
    return text && (inet_pton(AF_INET, text, address->bytes + IPV4_OFFSET) == 1 ||
                    inet_pton(AF_INET6, text, address->bytes) == 1);
}

static address_t mask_of(int64_t bits) {
    address_t mask = {0};
    for (int64_t bit = 0; bit < bits; bit++)
        mask.bytes[bit / 8] |= 0x80 >> bit % 8;
    return mask;
}

bool network_parse(const char *text, network_t *network) {
    size_t size = strcspn(text, "/");
    if (size >= INET6_ADDRSTRLEN)
        return false;
    const char *suffix = text[size] ? text + size + 1 : NULL;
    bool is_ipv4 = !memchr(text, ':', size);
    int missing_parts = is_ipv4 ? 3 : 0;
    for (size_t i = 0; i < size && missing_parts; i++)
        missing_parts -= text[i] == '.';
    char whole[INET6_ADDRSTRLEN + sizeof ".0.0.0"];
    snprintf(whole, sizeof whole, "%.*s%.*s", (int)size, text, missing_parts * 2, ".0.0.0");
    if (!address_parse(whole, &network->base) || (suffix && missing_parts))
        return false;

    int64_t bits = 0;
    int64_t skipped = is_ipv4 ? IPV4_OFFSET * 8 : 0;
    if (suffix && text_to_integer(suffix, &bits)) {
        if (bits < 0 || bits > ADDRESS_BITS - skipped)
            return false;
        network->mask = mask_of(skipped + bits);
        return true;
    }
    network->mask = mask_of(ADDRESS_BITS - missing_parts * 8);
    return !suffix || (is_ipv4 && inet_pton(AF_INET, suffix, network->mask.bytes + IPV4_OFFSET) == 1);
}

bool network_holds(const network_t *self, const address_t *address) {
    for (size_t i = 0; i < sizeof address->bytes; i++)
        if ((address->bytes[i] ^ self->base.bytes[i]) & self->mask.bytes[i])
            return false;
    return true;
}

bool networks_hold(const char *const *networks, const char *address) {
    address_t parsed;
    if (!*networks || !address_parse(address, &parsed))
        return false;
    for (network_t network; *networks; networks++)
        if (network_parse(*networks, &network) && network_holds(&network, &parsed))
            return true;
    return false;
}
