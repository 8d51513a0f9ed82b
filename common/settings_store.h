// How settings are held: shared by the code that loads them and the code that reads them.
#ifndef COMMON_SETTINGS_STORE_H
#define COMMON_SETTINGS_STORE_H

#include "common/map.h"
#include "common/properties.h"
#include "common/setting_keys.h"
#include "common/settings.h"

typedef struct {
    const char *key, *whole;
    texts_t values; // once loaded, followed by a NULL
    int layer;      // a later layer replaces a key; the same layer adds to it
} setting_t;

struct carrel_settings {
    arena_t *arena;
    map_t by_key;
    ARRAY_OF(setting_t *) all;
    const char *dir, *server_url, *server_path;
};

#endif
