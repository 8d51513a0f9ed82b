// Settings as texts that each end in a NUL: the directory, the server's URL, the length of its origin and the
// number of keys; then for each key its name, its whole value, the number of its values and those.
#include "common/settings_snapshot.h"

#include "common/buffer.h"
#include "common/log.h"
#include "common/settings_store.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const char *at, *end;
    bool has_failed;
} reader_t;

static void add_text(buffer_t *out, const char *text) {
    buffer_add(out, text, strlen(text) + 1);
}

static void add_count(buffer_t *out, size_t count) {
    buffer_add_integer(out, (int64_t)count);
    buffer_add_char(out, '\0');
}

int settings_snapshot(const carrel_settings_t *self) {
    buffer_t out = {0};
    add_text(&out, self->dir);
    add_text(&out, self->server_url);
    add_count(&out, strlen(self->server_url) - strlen(self->server_path));
    add_count(&out, self->all.count);
    for (size_t i = 0; i < self->all.count; i++) {
        const setting_t *setting = self->all.at[i];
        add_text(&out, setting->key);
        add_text(&out, setting->whole);
        add_count(&out, setting->values.count);
        for (size_t v = 0; v < setting->values.count; v++)
            add_text(&out, setting->values.at[v]);
    }
    int file = memfd_create("carrel-settings", MFD_CLOEXEC);
    if (file < 0 || write(file, out.bytes, out.size) != (ssize_t)out.size) {
        log_error("cannot keep the settings in memory: %s", strerror(errno));
        if (file >= 0)
            close(file);
        file = -1;
    }
    buffer_free(&out);
    return file;
}

static const char *take_text(reader_t *reader) {
    const char *text = reader->at;
    const char *end = memchr(text, '\0', (size_t)(reader->end - text));
    reader->has_failed |= !end;
    reader->at = end ? end + 1 : reader->end;
    return end ? text : "";
}

static size_t take_count(reader_t *reader, size_t most) {
    int64_t count = 0;
    reader->has_failed |= !text_to_integer(take_text(reader), &count) || (uint64_t)count > most;
    return reader->has_failed ? 0 : (size_t)count;
}

static void take_setting(reader_t *reader, carrel_settings_t *self) {
    setting_t *setting = ARENA_NEW(self->arena, setting_t);
    setting->key = take_text(reader);
    setting->whole = take_text(reader);
    setting->values.count = take_count(reader, (size_t)(reader->end - reader->at));
    setting->values.at = ARENA_ARRAY(self->arena, const char *, setting->values.count + 1);
    for (size_t i = 0; i < setting->values.count; i++)
        setting->values.at[i] = take_text(reader);
    map_put(&self->by_key, self->arena, setting->key, setting);
    *ARRAY_PUSH(self->arena, self->all) = setting;
}

carrel_settings_t *settings_restore(int descriptor) {
    struct stat facts;
    if (fstat(descriptor, &facts) != 0)
        return NULL;
    arena_t *arena = arena_new();
    size_t size = (size_t)facts.st_size;
    char *bytes = arena_alloc(arena, size + 1);
    reader_t reader = {bytes, bytes + size, pread(descriptor, bytes, size, 0) != facts.st_size};
    carrel_settings_t *self = ARENA_NEW(arena, carrel_settings_t);
    self->arena = arena;
    self->dir = take_text(&reader);
    self->server_url = take_text(&reader);
    self->server_path = self->server_url + take_count(&reader, strlen(self->server_url));
    for (size_t left = take_count(&reader, size); left && !reader.has_failed; left--)
        take_setting(&reader, self);
    if (!reader.has_failed)
        return self;
    settings_destroy(self);
    return NULL;
}

carrel_settings_t *settings_inherited(void) {
    int64_t descriptor = -1;
    return text_to_integer(getenv(SNAPSHOT_VARIABLE), &descriptor) ? settings_restore((int)descriptor) : NULL;
}
