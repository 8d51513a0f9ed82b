// Loads settings from their layers, resolves ${...} and checks Carrel's own keys.
#include "common/encoding.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/settings_store.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum { LAYER_DEFAULT, LAYER_DSPACE, LAYER_LOCAL, LAYER_DIRECTORY, LAYER_ENVIRONMENT, LAYER_OVERRIDE };
enum {
    LARGEST_FILE = 16 * 1024 * 1024,
    LARGEST_VALUE = 1024 * 1024,
    MOST_FILES = 1000,
    DEEPEST_NESTING = 32, // of includes, and of references
    MOST_REFERENCES = 10000,
};

// What DSpace's own dspace.cfg would give, for a site whose file is shorter.
static const char *const dspace_defaults[][2] = {
    {"dspace.server.url", "http://localhost:8080/server"},
    {"dspace.name", "DSpace"},
    {"dspace.ui.url", "http://localhost:4000"},
    {"assetstore.dir", "${dspace.dir}/assetstore"},
    {"handle.canonical.prefix", "${dspace.ui.url}/handle/"},
    {"rest.cors.allowed-origins", "${dspace.ui.url}"},
};

typedef struct {
    carrel_settings_t *settings;
    int files, references;
} loader_t;

static void put(carrel_settings_t *self, int layer, property_t property) {
    setting_t **place =
        (setting_t **)map_place(&self->by_key, self->arena, property.key, strlen(property.key));
    if (!*place) {
        *place = ARENA_NEW(self->arena, setting_t);
        *ARRAY_PUSH(self->arena, self->all) = *place;
    }
    setting_t *setting = *place;
    if (!setting->key || setting->layer < layer)
        *setting = (setting_t){.key = property.key, .whole = property.whole, .layer = layer};
    for (size_t i = 0; i < property.values.count; i++)
        *ARRAY_PUSH(self->arena, setting->values) = property.values.at[i];
}

static void put_plain(carrel_settings_t *self, int layer, const char *key, const char *value) {
    put(self, layer, property_from_plain(self->arena, key, value));
}

static const char *referred_value(const carrel_settings_t *self, const char *name) {
    if (text_after(name, "env:"))
        return getenv(name + strlen("env:"));
    const setting_t *setting =
        map_get(&self->by_key, text_after(name, "sys:") ? name + strlen("sys:") : name);
    if (!setting)
        return NULL;
    return setting->values.count ? setting->values.at[0] : "";
}

// As in DSpace, a reference to nothing stays as it is written, and "$${" is a plain "${".
static bool add_resolved(loader_t *loader, buffer_t *out, const char *text, int depth) {
    for (const char *open, *close; (open = strstr(text, "${")) && (close = strchr(open, '}'));
         text = close + 1) {
        bool is_escaped = open > text && open[-1] == '$';
        buffer_add(out, text, (size_t)(open - text) - is_escaped);
        const char *name = arena_copy(loader->settings->arena, open + 2, (size_t)(close - open) - 2);
        const char *value = is_escaped ? NULL : referred_value(loader->settings, name);
        if (!value)
            buffer_add(out, open, (size_t)(close - open) + 1);
        else if (depth == DEEPEST_NESTING || ++loader->references > MOST_REFERENCES ||
                 !add_resolved(loader, out, value, depth + 1))
            return false;
    }
    buffer_add_text(out, text);
    return out->size <= LARGEST_VALUE;
}

static const char *resolved(loader_t *loader, const char *key, const char *text) {
    if (!strstr(text, "${"))
        return text;
    buffer_t out = {0};
    loader->references = 0;
    bool ends = add_resolved(loader, &out, text, 0);
    const char *value = ends ? arena_copy(loader->settings->arena, out.bytes, out.size) : NULL;
    buffer_free(&out);
    if (!value)
        log_error("the setting %s refers to itself through ${...}, or grows past 1 MB; mend its value", key);
    return value;
}

static bool read_properties(arena_t *arena, const char *path, properties_t *properties) {
    buffer_t file = {0};
    size_t bad_line = 0;
    bool is_read = buffer_read_file(&file, path, LARGEST_FILE);
    if (!is_read)
        log_error("cannot read %s: %s", path, strerror(errno));
    bool is_text = is_read && encoding_to_utf8(&file) &&
                   properties_parse(arena, buffer_text(&file), file.size, properties, &bad_line);
    if (is_read && !is_text)
        log_error("%s, line %zu: this is not UTF-8; save the file as UTF-8", path, bad_line ? bad_line : 1);
    buffer_free(&file);
    return is_text;
}

static bool load_file(loader_t *loader, int layer, const char *path, int depth);

static bool load_include(loader_t *loader, int layer, const char *from, const property_t *include,
                         int depth) {
    carrel_settings_t *self = loader->settings;
    for (size_t i = 0; i < include->values.count; i++) {
        const char *name = resolved(loader, include->key, include->values.at[i]);
        if (!name)
            return false;
        const char *path = name;
        if (*name != '/')
            path = arena_format(self->arena, "%.*s/%s", (int)(strrchr(from, '/') - from), from, name);
        if (*name != '/' && access(path, F_OK) != 0)
            path = settings_config_path(self, self->arena, name);
        if (access(path, F_OK) != 0 && text_equal(include->key, "includeoptional"))
            continue;
        if (access(path, F_OK) != 0 || depth == DEEPEST_NESTING || ++loader->files > MOST_FILES) {
            log_error("%s, line %zu: the included file %s %s; mend or remove that line", from, include->line,
                      name, access(path, F_OK) != 0 ? "does not exist" : "includes itself");
            return false;
        }
        if (!load_file(loader, layer, path, depth + 1))
            return false;
    }
    return true;
}

static bool load_file(loader_t *loader, int layer, const char *path, int depth) {
    properties_t properties = {0};
    if (!read_properties(loader->settings->arena, path, &properties))
        return false;
    for (size_t i = 0; i < properties.count; i++) {
        property_t *property = &properties.at[i];
        const setting_t *known = map_get(&loader->settings->by_key, property->key);
        if (text_equal(property->key, "include") || text_equal(property->key, "includeoptional")) {
            if (!load_include(loader, layer, path, property, depth))
                return false;
        } else if (!known || known->layer <= layer) {
            put(loader->settings, layer, *property);
        }
    }
    return true;
}

static bool load_directory(loader_t *loader, const char *dir) {
    carrel_settings_t *self = loader->settings;
    char *absolute = realpath(dir, NULL);
    self->dir = arena_copy_text(self->arena, absolute ? absolute : dir);
    free(absolute);
    const char *main_file = settings_config_path(self, self->arena, "dspace.cfg");
    const char *local_file = settings_config_path(self, self->arena, "local.cfg");
    if (access(main_file, F_OK) != 0) {
        log_error("cannot find %s (%s); give --dspace the folder that holds DSpace's config/", main_file,
                  strerror(errno));
        return false;
    }
    property_t directory = {.key = "dspace.dir", .whole = self->dir};
    *ARRAY_PUSH(self->arena, directory.values) = self->dir;
    put(self, LAYER_DIRECTORY, directory);
    return load_file(loader, LAYER_DSPACE, main_file, 0) &&
           (access(local_file, F_OK) != 0 || load_file(loader, LAYER_LOCAL, local_file, 0));
}

static void load_environment(carrel_settings_t *self) {
    buffer_t key = {0};
    for (char **entry = environ; *entry; entry++) {
        const char *at = *entry;
        bool is_spelled = false;
        for (key.size = 0; *at && *at != '=';) {
            const char *meant = text_after(at, "__P__") ? "." : text_after(at, "__D__") ? "-" : NULL;
            buffer_add(&key, meant ? meant : at, 1);
            at += meant ? strlen("__P__") : 1;
            is_spelled |= meant != NULL;
        }
        if (*at && (is_spelled || strchr(buffer_text(&key), '.') || settings_has(self, key.bytes)))
            put_plain(self, LAYER_ENVIRONMENT, buffer_text(&key), at + 1);
    }
    buffer_free(&key);
}

static bool load_overrides(carrel_settings_t *self, const char *const *overrides) {
    for (; overrides && *overrides; overrides++) {
        const char *equals = strchr(*overrides, '=');
        if (!equals || equals == *overrides) {
            log_error("--set takes KEY=VALUE, not \"%s\"", *overrides);
            return false;
        }
        put_plain(self, LAYER_OVERRIDE, text_trim(self->arena, *overrides, (size_t)(equals - *overrides)),
                  text_trim(self->arena, equals + 1, strlen(equals + 1)));
    }
    return true;
}

static void load_defaults(carrel_settings_t *self) {
    for (size_t i = 0; i < COUNT_OF(dspace_defaults); i++)
        put_plain(self, LAYER_DEFAULT, dspace_defaults[i][0], dspace_defaults[i][1]);
    for (const setting_key_t *row = setting_keys; row->key; row++)
        if (!strchr(row->key, '*'))
            put_plain(self, LAYER_DEFAULT, row->key, row->fallback);
}

// Resolves into copies first, so that no value is resolved twice.
static bool resolve_all(loader_t *loader) {
    carrel_settings_t *self = loader->settings;
    setting_t *copies = ARENA_ARRAY(self->arena, setting_t, self->all.count);
    for (size_t i = 0; i < self->all.count; i++) {
        const setting_t *setting = self->all.at[i];
        copies[i] = *setting;
        if (!(copies[i].whole = resolved(loader, setting->key, setting->whole)))
            return false;
        copies[i].values.at = ARENA_ARRAY(self->arena, const char *, setting->values.count + 1);
        for (size_t v = 0; v < setting->values.count; v++)
            if (!(copies[i].values.at[v] = resolved(loader, setting->key, setting->values.at[v])))
                return false;
    }
    for (size_t i = 0; i < self->all.count; i++)
        *self->all.at[i] = copies[i];
    return true;
}

static bool check_own_keys(const carrel_settings_t *self) {
    for (size_t i = 0; i < self->all.count; i++) {
        const setting_t *setting = self->all.at[i];
        const setting_key_t *row = setting_key_find(setting->key);
        const char *wanted =
            row && *setting->whole ? setting_key_objection(row, self->arena, setting->whole) : NULL;
        if (wanted) {
            log_error("%s is \"%s\"; set it to %s", setting->key, setting->whole, wanted);
            return false;
        }
    }
    return true;
}

static bool split_server_url(carrel_settings_t *self) {
    char *url = arena_copy_text(self->arena, carrel_settings_text(self, "dspace.server.url", ""));
    for (size_t size = strlen(url); size && url[size - 1] == '/';)
        url[--size] = '\0';
    const char *host = text_after(url, "https://") ? url + strlen("https://") : text_after(url, "http://");
    if (!host || url[strcspn(url, " ?#")]) {
        log_error("dspace.server.url is \"%s\"; set it to a URL such as http://localhost:8080/server", url);
        return false;
    }
    self->server_url = url;
    self->server_path = host + strcspn(host, "/");
    return true;
}

carrel_settings_t *settings_load(const char *dir, const char *const *overrides) {
    arena_t *arena = arena_new();
    carrel_settings_t *self = ARENA_NEW(arena, carrel_settings_t);
    *self = (carrel_settings_t){.arena = arena, .dir = ""};
    loader_t loader = {.settings = self};
    load_defaults(self);
    if (!dir || load_directory(&loader, dir)) {
        load_environment(self);
        if (load_overrides(self, overrides) && resolve_all(&loader) && check_own_keys(self) &&
            split_server_url(self))
            return self;
    }
    settings_destroy(self);
    return NULL;
}

void settings_destroy(carrel_settings_t *self) {
    if (self)
        arena_destroy(self->arena);
}
