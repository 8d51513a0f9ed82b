// Makes a site's links follow the address on which it listens.
#include "cli/site/address.h"

void address_follow_listen(arguments_t *arguments, const carrel_settings_t *settings) {
    const char *listen = settings_own_text(settings, "carrel.listen");
    if (!text_equal(settings_server_url(settings), "http://localhost:8080/server") ||
        text_equal(listen, "127.0.0.1:8080") || listen[strcspn(listen, " /?#,")])
        return;
    for (size_t i = 0; i < arguments->overrides.count; i++)
        if (text_after(arguments->overrides.at[i], "dspace.server.url="))
            return;
    arena_t *arena = arguments->arena;
    const char *colon = strrchr(listen, ':');
    const char *host = colon ? arena_copy(arena, listen, (size_t)(colon - listen)) : "";
    if (text_in((const char *[]){"", "0.0.0.0", "[::]", NULL}, host))
        host = "localhost";
    *ARRAY_PUSH(arena, arguments->overrides) =
        arena_format(arena, "dspace.server.url=http://%s:%s/server", host, colon ? colon + 1 : listen);
    *ARRAY_PUSH(arena, arguments->overrides) = NULL;
    arguments->overrides.count--;
}
