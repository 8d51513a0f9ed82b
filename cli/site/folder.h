// Makes and removes the files of a site.
#ifndef CLI_SITE_FOLDER_H
#define CLI_SITE_FOLDER_H

#include "common/arena.h"

#include <sys/types.h>

// True if there is nothing at the path, or a folder with nothing in it.
bool folder_is_vacant(const char *path);

// These make the folders above too, and log why they fail. A file is never overwritten.
bool folder_make(arena_t *arena, const char *path);
bool folder_write_file(arena_t *arena, const char *path, const char *bytes, size_t size, mode_t mode);

// Remove all that is in a folder, or the folder too. Links are not followed.
void folder_clear(const char *path);
void folder_remove(const char *path);

#endif
