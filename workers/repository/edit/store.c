// Puts files in the assetstore, in DSpace's layout.
#include "repository/edit/store.h"

#include "common/hex.h"
#include "repository/assetstore.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/evp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ID_DIGITS = 38, FOLDER_LEVELS = 3, BLOCK_BYTES = 64 * 1024 };

ssize_t store_read_descriptor(void *source, void *bytes, size_t size) {
    return TEMP_FAILURE_RETRY(read(*(int *)source, bytes, size));
}

const char *store_folder(arena_t *arena, const carrel_settings_t *settings) {
    return carrel_settings_text(
        settings, "assetstore.dir",
        arena_format(arena, "%s/assetstore", carrel_settings_text(settings, "dspace.dir", ".")));
}

const char *store_new_id(arena_t *arena) {
    unsigned char bytes[ID_DIGITS];
    if (getentropy(bytes, sizeof bytes) != 0)
        abort();
    char *id = arena_alloc(arena, ID_DIGITS + 1);
    for (size_t i = 0; i < ID_DIGITS; i++)
        id[i] = (char)(i ? '0' + bytes[i] % 10 : '1' + bytes[i] % 9);
    return id;
}

const char *store_path(arena_t *arena, const carrel_settings_t *settings, const char *internal_id) {
    return arena_format(arena, "%s/%s", store_folder(arena, settings), assetstore_path(arena, internal_id));
}

// The folder that is some levels above a path.
static const char *above(arena_t *arena, const char *path, int levels) {
    char *folder = arena_copy_text(arena, path);
    while (levels-- > 0)
        *strrchr(folder, '/') = '\0';
    return folder;
}

static bool make_folders(arena_t *arena, const char *path) {
    for (int levels = FOLDER_LEVELS + 1; levels > 0; levels--)
        if (mkdir(above(arena, path, levels), 0777) != 0 && errno != EEXIST)
            return false;
    return true;
}

static bool flush(const char *path, int (*how)(int)) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    int cause = how(descriptor) == 0 ? 0 : errno;
    close(descriptor);
    errno = cause;
    return !cause;
}

static bool give_up(const char *path) {
    int cause = errno;
    unlink(path);
    errno = cause;
    return false;
}

bool store_adopt(arena_t *arena, const carrel_settings_t *settings, const char *relative,
                 const char *internal_id) {
    const char *old = arena_format(arena, "%s/%s", store_folder(arena, settings), relative);
    const char *path = store_path(arena, settings, internal_id);
    // A link leaves the file where a second run of the request finds it. Some file systems have none.
    if (!make_folders(arena, path) || (link(old, path) != 0 && (errno == EEXIST || rename(old, path) != 0)))
        return false;
    for (int levels = 0; levels <= FOLDER_LEVELS + 1; levels++)
        if (!flush(above(arena, path, levels), fsync))
            return give_up(path);
    return true;
}

static bool write_all(int descriptor, const char *bytes, size_t size) {
    while (size) {
        ssize_t written = TEMP_FAILURE_RETRY(write(descriptor, bytes, size));
        if (written < 0)
            return false;
        bytes += written;
        size -= (size_t)written;
    }
    return true;
}

bool store_digest(arena_t *arena, store_reader_t *reader, void *source, int copy, content_t *content) {
    EVP_MD_CTX *digest = EVP_MD_CTX_new();
    bool is_whole = digest && EVP_DigestInit_ex(digest, EVP_md5(), NULL);
    errno = ENOTSUP;
    content->size = 0;
    char block[BLOCK_BYTES];
    for (ssize_t size; is_whole && (size = reader(source, block, sizeof block)) != 0; content->size += size)
        is_whole = size > 0 && EVP_DigestUpdate(digest, block, (size_t)size) &&
                   (copy < 0 || write_all(copy, block, (size_t)size));
    unsigned char sum[EVP_MAX_MD_SIZE];
    unsigned sum_size = 0;
    is_whole = is_whole && EVP_DigestFinal_ex(digest, sum, &sum_size);
    EVP_MD_CTX_free(digest);
    content->md5 = hex_text(arena, sum, sum_size);
    return is_whole;
}

bool store_write(arena_t *arena, const carrel_settings_t *settings, store_reader_t *reader, void *source,
                 content_t *content) {
    content->internal_id = store_new_id(arena);
    const char *path = store_path(arena, settings, content->internal_id);
    int copy = make_folders(arena, path) ? open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666) : -1;
    if (copy < 0)
        return false;
    int cause = store_digest(arena, reader, source, copy, content) ? 0 : errno;
    if (close(copy) != 0 && !cause)
        cause = errno;
    errno = cause;
    return !cause || give_up(path);
}

bool store_sync(arena_t *arena, const carrel_settings_t *settings) {
    return flush(store_folder(arena, settings), syncfs);
}
