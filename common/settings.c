// Reads loaded settings.
#include "common/log.h"
#include "common/settings_store.h"

#include <assert.h>
#include <stdlib.h>

const char *const *carrel_settings_list(const carrel_settings_t *self, const char *key) {
    static const char *const none[] = {NULL};
    const setting_t *setting = map_get(&self->by_key, key);
    return setting ? setting->values.at : none;
}

const char *carrel_settings_text(const carrel_settings_t *self, const char *key, const char *fallback) {
    const char *first = carrel_settings_list(self, key)[0];
    return first && *first ? first : fallback;
}

int64_t carrel_settings_integer(const carrel_settings_t *self, const char *key, int64_t fallback) {
    text_to_integer(carrel_settings_text(self, key, NULL), &fallback);
    return fallback;
}

bool carrel_settings_boolean(const carrel_settings_t *self, const char *key, bool fallback) {
    text_to_boolean(carrel_settings_text(self, key, NULL), &fallback);
    return fallback;
}

bool settings_has(const carrel_settings_t *self, const char *key) {
    return map_get(&self->by_key, key) != NULL;
}

const char *settings_whole(const carrel_settings_t *self, const char *key) {
    const setting_t *setting = map_get(&self->by_key, key);
    return setting ? setting->whole : "";
}

static int compare_texts(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

texts_t settings_keys(const carrel_settings_t *self, arena_t *arena, const char *prefix) {
    texts_t keys = {0};
    for (size_t i = 0; i < self->all.count; i++)
        if (text_after(self->all.at[i]->key, prefix))
            *ARRAY_PUSH(arena, keys) = self->all.at[i]->key;
    if (keys.count)
        qsort(keys.at, keys.count, sizeof *keys.at, compare_texts);
    return keys;
}

size_t settings_warn_unknown(const carrel_settings_t *self) {
    size_t count = 0;
    for (size_t i = 0; i < self->all.count; i++) {
        const char *key = self->all.at[i]->key;
        if (strncasecmp(key, "carrel.", strlen("carrel.")) == 0 && !setting_key_find(key)) {
            log_warning("the setting %s is unknown and has no effect; `carrel settings` lists the known ones",
                        key);
            count++;
        }
    }
    return count;
}

char *settings_config_path(const carrel_settings_t *self, arena_t *arena, const char *relative) {
    return arena_format(arena, "%s/config/%s", self->dir, relative);
}

const char *settings_server_url(const carrel_settings_t *self) {
    return self->server_url;
}

const char *settings_server_path(const carrel_settings_t *self) {
    return self->server_path;
}

const char *settings_own_text(const carrel_settings_t *self, const char *key) {
    const char *value = settings_whole(self, key);
    if (*value)
        return value;
    const setting_key_t *row = setting_key_find(key);
    assert(row);
    return strstr(row->fallback, "${") ? "" : row->fallback;
}

int64_t settings_own_number(const carrel_settings_t *self, const char *key) {
    int64_t number = 0;
    setting_key_number(setting_key_find(key), settings_own_text(self, key), &number);
    return number;
}

bool settings_own_boolean(const carrel_settings_t *self, const char *key) {
    bool value = false;
    text_to_boolean(settings_own_text(self, key), &value);
    return value;
}
