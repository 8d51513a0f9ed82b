// Finds the address of the client behind trusted proxies.
#include "broker/client.h"

#include "common/text.h"

#include <arpa/inet.h>
#include <curl/curl.h>
#include <netdb.h>
#include <strings.h>

void ranges_add(ranges_t *self, arena_t *arena, const char *const *texts) {
    for (network_t network; *texts; texts++)
        if (network_parse(*texts, &network))
            *ARRAY_PUSH(arena, *self) = network;
}

bool ranges_hold(const ranges_t *self, const char *address) {
    address_t parsed;
    if (!self->count || !address_parse(address, &parsed))
        return false;
    for (size_t i = 0; i < self->count; i++)
        if (network_holds(&self->at[i], &parsed))
            return true;
    return false;
}

void client_format_address(const struct sockaddr *address, char text[INET6_ADDRSTRLEN]) {
    const struct in6_addr *wide = &((const struct sockaddr_in6 *)address)->sin6_addr;
    *text = '\0';
    if (address->sa_family == AF_INET)
        inet_ntop(AF_INET, &((const struct sockaddr_in *)address)->sin_addr, text, INET6_ADDRSTRLEN);
    else if (address->sa_family == AF_INET6 && IN6_IS_ADDR_V4MAPPED(wide))
        inet_ntop(AF_INET, &wide->s6_addr[12], text, INET6_ADDRSTRLEN);
    else if (address->sa_family == AF_INET6)
        inet_ntop(AF_INET6, wide, text, INET6_ADDRSTRLEN);
}

// The UI renders pages on its server for its visitors, who must not get the groups of that server's address.
static void add_host_of(ranges_t *proxies, arena_t *arena, const char *url) {
    CURLU *parsed = curl_url();
    char *host = NULL;
    struct addrinfo *found = NULL;
    if (curl_url_set(parsed, CURLUPART_URL, url, 0) == CURLUE_OK &&
        curl_url_get(parsed, CURLUPART_HOST, &host, 0) == CURLUE_OK &&
        getaddrinfo(text_split(arena, host, "[]").at[0], NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM},
                    &found) == 0) {
        for (const struct addrinfo *at = found; at; at = at->ai_next) {
            char text[INET6_ADDRSTRLEN];
            client_format_address(at->ai_addr, text);
            ranges_add(proxies, arena, (const char *[]){text, NULL});
        }
        freeaddrinfo(found);
    }
    curl_free(host);
    curl_url_cleanup(parsed);
}

ranges_t client_trusted_proxies(arena_t *arena, const carrel_settings_t *settings) {
    ranges_t proxies = {0};
    if (!carrel_settings_boolean(settings, "useProxies", true))
        return proxies;
    ranges_add(&proxies, arena, (const char *[]){"127.0.0.1", NULL});
    ranges_add(&proxies, arena, carrel_settings_list(settings, "proxies.trusted.ipranges"));
    if (carrel_settings_boolean(settings, "proxies.trusted.include_ui_ip", true))
        add_host_of(&proxies, arena, carrel_settings_text(settings, "dspace.ui.url", ""));
    return proxies;
}

const char *client_address(arena_t *arena, const ranges_t *proxies, const char *peer,
                           const pairs_t *headers) {
    const char *address = peer;
    for (size_t i = headers->count; i-- > 0;) {
        if (strcasecmp(headers->at[i].name, "X-Forwarded-For") != 0)
            continue;
        texts_t hops = text_split(arena, headers->at[i].value, ",");
        while (hops.count) {
            if (!ranges_hold(proxies, address))
                return address;
            address = hops.at[--hops.count];
            if (!address_parse(address, &(address_t){0}))
                return "0.0.0.0"; // unknown, and not to be taken for the proxy itself
        }
    }
    return address;
}
