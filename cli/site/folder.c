// Makes and removes the files of a site.
#include "cli/site/folder.h"

#include "common/log.h"
#include "common/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <unistd.h>

enum { OPEN_FOLDERS = 16 };

bool folder_is_vacant(const char *path) {
    DIR *folder = opendir(path);
    if (!folder)
        return errno == ENOENT;
    const struct dirent *entry = readdir(folder);
    while (entry && (text_equal(entry->d_name, ".") || text_equal(entry->d_name, "..")))
        entry = readdir(folder);
    bool is_empty = !entry;
    closedir(folder);
    return is_empty;
}

bool folder_make(arena_t *arena, const char *path) {
    for (const char *end = path; *end;) {
        end = strchrnul(end + 1, '/');
        const char *step = arena_copy(arena, path, (size_t)(end - path));
        if (mkdir(step, 0755) != 0 && errno != EEXIST) {
            log_error("cannot make the folder %s: %s", step, strerror(errno));
            return false;
        }
    }
    return true;
}

bool folder_write_file(arena_t *arena, const char *path, const char *bytes, size_t size, mode_t mode) {
    const char *name = strrchr(path, '/');
    if (name && !folder_make(arena, arena_copy(arena, path, (size_t)(name - path))))
        return false;
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    ssize_t written = file < 0 ? -1 : 0;
    for (size_t done = 0; written >= 0 && done < size; done += (size_t)written)
        written = write(file, bytes + done, size - done);
    // What only its owner may read is a secret, of which there is no other copy.
    bool is_written = written >= 0 && ((mode & S_IROTH) || fsync(file) == 0);
    if (!is_written)
        log_error("cannot write %s: %s", path, strerror(errno));
    if (file >= 0)
        close(file);
    return is_written;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind;
    if (place->level > 0)
        remove(path);
    return 0;
}

void folder_clear(const char *path) {
    nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

void folder_remove(const char *path) {
    folder_clear(path);
    rmdir(path);
}
