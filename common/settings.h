// Loads a site's settings, and reads Carrel's own keys with the defaults of their table.
#ifndef COMMON_SETTINGS_H
#define COMMON_SETTINGS_H

#include "common/text.h"

#include <carrel/settings.h>

// Reads DIR/config/dspace.cfg with what it includes, then local.cfg, the environment and the "key=value"
// overrides (ended by NULL); each replaces a key of those before it. `dir` is NULL for a process without a
// DSpace directory. Logs one line that says what to do, and returns NULL, if the settings cannot be used.
carrel_settings_t *settings_load(const char *dir, const char *const *overrides);
void settings_destroy(carrel_settings_t *self);

// Logs a warning for each "carrel." key that is not in the table, and returns how many there are.
size_t settings_warn_unknown(const carrel_settings_t *self);

// Whether a key is set at all, even to nothing.
bool settings_has(const carrel_settings_t *self, const char *key);
// A value with its commas, for text that is never a list, such as a password; "" if it is not set.
const char *settings_whole(const carrel_settings_t *self, const char *key);
// The keys that start with a prefix, sorted.
texts_t settings_keys(const carrel_settings_t *self, arena_t *arena, const char *prefix);
// The path of a file below the DSpace directory's config/.
char *settings_config_path(const carrel_settings_t *self, arena_t *arena, const char *relative);
// dspace.server.url without a last slash, and its path alone: "/server", or "".
const char *settings_server_url(const carrel_settings_t *self);
const char *settings_server_path(const carrel_settings_t *self);

// A key of the table in setting_keys.c, whose value settings_load() has checked. Text is "" when there is
// no value, and keeps its commas. For a list, use carrel_settings_list(). The numbers are not quick to read,
// so keep those that each request needs.
const char *settings_own_text(const carrel_settings_t *self, const char *key);
int64_t settings_own_number(const carrel_settings_t *self, const char *key);
bool settings_own_boolean(const carrel_settings_t *self, const char *key);

#endif
