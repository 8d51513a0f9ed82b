// Decides whether an endpoint may carry messages, which hold callers' tokens, and whether they are encrypted.
#ifndef PROTO_ENDPOINT_H
#define PROTO_ENDPOINT_H

#include <carrel/settings.h>

// The file of an ipc:// endpoint; NULL for any other.
const char *endpoint_path(const char *endpoint);
// False after a logged error. `keys` becomes the folder of keys to use, or NULL if there is no encryption.
bool endpoint_check(const carrel_settings_t *settings, const char *endpoint, const char **keys);

#endif
