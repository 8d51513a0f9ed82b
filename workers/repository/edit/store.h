// Puts files in the assetstore, in DSpace's layout. A file must be durable before its row commits.
#ifndef REPOSITORY_EDIT_STORE_H
#define REPOSITORY_EDIT_STORE_H

#include "common/arena.h"

#include <carrel/settings.h>
#include <sys/types.h>

typedef struct {
    const char *internal_id, *md5;
    int64_t size;
} content_t;

// Fills a buffer as read() does.
typedef ssize_t store_reader_t(void *source, void *bytes, size_t size);
// The reader of a `source` that points to a descriptor.
ssize_t store_read_descriptor(void *source, void *bytes, size_t size);

// The assetstore's folder.
const char *store_folder(arena_t *arena, const carrel_settings_t *settings);
const char *store_new_id(arena_t *arena);
const char *store_path(arena_t *arena, const carrel_settings_t *settings, const char *internal_id);

// All that return a bool return false with errno set, and then leave no new file.

// Gives a file that is below the assetstore already its place, durably. It may keep its old name as well.
bool store_adopt(arena_t *arena, const carrel_settings_t *settings, const char *relative,
                 const char *internal_id);
// Stores what a reader gives under a new id. It is durable only after store_sync().
bool store_write(arena_t *arena, const carrel_settings_t *settings, store_reader_t *reader, void *source,
                 content_t *content);
bool store_sync(arena_t *arena, const carrel_settings_t *settings);

// Reads to the end for the size and the checksum, and writes a copy unless `copy` is -1.
bool store_digest(arena_t *arena, store_reader_t *reader, void *source, int copy, content_t *content);

#endif
