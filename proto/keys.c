// Reads and makes the folders of CURVE keys.
#include "proto/keys.h"

#include "common/encoding.h"
#include "common/log.h"
#include "common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

enum { KEY_TEXT = 40, LARGEST_FILE = 1024 * 1024 };

typedef char key_text_t[KEY_TEXT + 1];

static bool decode(const char *word, uint8_t *key) {
    static const char z85[] =
        "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";
    if (strspn(word, z85) != KEY_TEXT || strcspn(word, " \t\r\n") != KEY_TEXT)
        return false;
    key_text_t text = "";
    memcpy(text, word, KEY_TEXT);
    return zmq_z85_decode(key, text);
}

bool keys_parse_next(const char **text, uint8_t *key) {
    while (*(*text += strspn(*text, " \t\r\n"))) {
        const char *line = *text;
        *text += strcspn(line, "\r\n");
        if (decode(line, key))
            return true;
    }
    return false;
}

// NULL after a logged error.
static const char *read_text(arena_t *arena, const char *folder, const char *name) {
    buffer_t *file = buffer_in(arena);
    bool is_read = buffer_read_file(file, arena_format(arena, "%s/%s", folder, name), LARGEST_FILE);
    if (is_read && encoding_to_utf8(file))
        return buffer_text(file);
    log_error("cannot read %s/%s (%s); carrel.keys names a folder that `carrel keys` made", folder, name,
              is_read ? "it is not text" : strerror(errno));
    return NULL;
}

static bool read_key(arena_t *arena, const char *folder, const char *name, uint8_t *key) {
    const char *text = read_text(arena, folder, name);
    if (!text || keys_parse_next(&text, key))
        return text;
    log_error("%s/%s holds no key; copy it again from the folder that `carrel keys` made", folder, name);
    return false;
}

bool keys_load(keys_t *self, const char *folder) {
    arena_t *arena = arena_new();
    bool is_read = read_key(arena, folder, "secret.key", self->secret) &&
                   read_key(arena, folder, "broker.pub", self->broker);
    arena_destroy(arena);
    key_text_t secret;
    key_text_t public;
    return is_read && zmq_curve_public(public, zmq_z85_encode(secret, self->secret, KEY_SIZE)) == 0 &&
           zmq_z85_decode(self->public, public);
}

bool keys_allow(const char *folder, const uint8_t *key) {
    arena_t *arena = arena_new();
    const char *text = read_text(arena, folder, "allowed.txt");
    bool is_listed = false;
    for (uint8_t listed[KEY_SIZE]; text && !is_listed && keys_parse_next(&text, listed);)
        is_listed = memcmp(listed, key, KEY_SIZE) == 0;
    arena_destroy(arena);
    return is_listed;
}

static bool write_line(const char *path, int flags, const char *line) {
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | flags, 0600);
    bool is_written = file >= 0 && dprintf(file, "%s\n", line) > 0 && fsync(file) == 0;
    if (!is_written)
        log_error("cannot write %s (%s)", path, strerror(errno));
    if (file >= 0)
        close(file);
    return is_written;
}

// An editor may have saved the list without a last line break, so an entry starts with its own.
static bool allow(arena_t *arena, const char *parent, const char *key, const char *name) {
    return write_line(arena_format(arena, "%s/broker/allowed.txt", parent), O_APPEND,
                      arena_format(arena, "\n%s %s", key, name));
}

// `broker` is the brokers' public key, or NULL to make that one.
static bool make_folder(arena_t *arena, const char *parent, const char *name, const char *broker) {
    const char *folder = arena_format(arena, "%s/%s", parent, name);
    if ((mkdir(parent, 0700) != 0 && errno != EEXIST) || mkdir(folder, 0700) != 0) {
        log_error("cannot make %s (%s)%s", folder, strerror(errno),
                  errno == EEXIST ? "; choose another name" : "");
        return false;
    }
    key_text_t public;
    key_text_t secret;
    if (zmq_curve_keypair(public, secret) != 0) {
        log_error("this ZeroMQ library was built without CURVE");
        return false;
    }
    return write_line(arena_format(arena, "%s/secret.key", folder), O_EXCL, secret) &&
           write_line(arena_format(arena, "%s/broker.pub", folder), O_EXCL, broker ? broker : public) &&
           allow(arena, parent, public, name);
}

bool keys_make(arena_t *arena, const char *parent, const char *name) {
    const char *brokers = arena_format(arena, "%s/broker", parent);
    uint8_t key[KEY_SIZE];
    key_text_t text;
    return (access(brokers, F_OK) == 0 || make_folder(arena, parent, "broker", NULL)) &&
           read_key(arena, brokers, "broker.pub", key) &&
           make_folder(arena, parent, name, zmq_z85_encode(text, key, KEY_SIZE));
}
