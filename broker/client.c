// Finds the address of the client behind trusted proxies.
#include "broker/client.h"

#include "common/network.h"

#include <arpa/inet.h>
#include <microhttpd.h>
#include <strings.h>

static const char *peer_address(const exchange_t *exchange) {
    const struct sockaddr *peer =
        MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    const struct in6_addr *wide = &((const struct sockaddr_in6 *)peer)->sin6_addr;
    char text[INET6_ADDRSTRLEN] = "";
    if (peer->sa_family == AF_INET)
        inet_ntop(AF_INET, &((const struct sockaddr_in *)peer)->sin_addr, text, sizeof text);
    else if (peer->sa_family == AF_INET6 && IN6_IS_ADDR_V4MAPPED(wide))
        inet_ntop(AF_INET, &wide->s6_addr[12], text, sizeof text);
    else if (peer->sa_family == AF_INET6)
        inet_ntop(AF_INET6, wide, text, sizeof text);
    return arena_copy_text(exchange->arena, text);
}

static bool is_trusted(const carrel_settings_t *settings, const char *address) {
    static const char *const loopback[] = {"127.0.0.1", NULL};
    const char *const *trusted = carrel_settings_list(settings, "proxies.trusted.ipranges");
    return networks_hold(*trusted ? trusted : loopback, address);
}

const char *client_address(const carrel_settings_t *settings, const exchange_t *exchange) {
    const char *address = peer_address(exchange);
    const pairs_t *headers = &exchange->request.headers;
    for (size_t i = headers->count; i-- > 0;) {
        if (strcasecmp(headers->at[i].name, "X-Forwarded-For") != 0)
            continue;
        texts_t hops = text_split(exchange->arena, headers->at[i].value, ",");
        while (hops.count) {
            if (!carrel_settings_boolean(settings, "useProxies", true) || !is_trusted(settings, address))
                return address;
            address = hops.at[--hops.count];
            if (!address_parse(address, &(address_t){0}))
                return "0.0.0.0"; // unknown, and not to be taken for the proxy itself
        }
    }
    return address;
}
