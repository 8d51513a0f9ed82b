// Reads the site's settings: DSpace's own keys and those that start with "carrel.".
#ifndef CARREL_SETTINGS_H
#define CARREL_SETTINGS_H

#include <carrel/api.h>

typedef struct carrel_settings carrel_settings_t;

// Each returns `fallback` for a key that is not set, is empty, or is not of the kind asked for.
// Text lives as long as the settings. Of a list, it is the first value.
CARREL_API const char *carrel_settings_text(const carrel_settings_t *self, const char *key,
                                            const char *fallback);
CARREL_API int64_t carrel_settings_integer(const carrel_settings_t *self, const char *key, int64_t fallback);
CARREL_API bool carrel_settings_boolean(const carrel_settings_t *self, const char *key, bool fallback);

// The values of a repeated or comma-separated key, ended by NULL. Never NULL itself.
CARREL_API const char *const *carrel_settings_list(const carrel_settings_t *self, const char *key);

#endif
