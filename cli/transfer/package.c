// The files of a folder or a zip file.
#include "cli/transfer/package.h"

#include "common/encoding.h"
#include "common/memory.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { BLOCK_BYTES = 64 * 1024, ALWAYS_ALLOWED_BYTES = 256 * 1024 * 1024 };

// A walk through the package's files.
typedef struct {
    package_t *package;
    struct archive *archive;
    bool is_folder;
    struct archive_entry *header;
    const char *path;
    int64_t unread;      // of the size that the current file was listed with
    const char *problem; // with its bytes
} walk_t;

static bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool package_is_one(const char *path) {
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    char start[4] = "";
    bool is_zip =
        file && fread(start, sizeof start, 1, file) == 1 && memcmp(start, "PK", 2) == 0 && start[2] < ' ';
    if (file)
        fclose(file);
    return is_zip || is_folder(path);
}

bool package_leaves(const char *path) {
    for (const char *at = path; *at; at += strcspn(at, "/\\"), at += *at != '\0')
        if (strcspn(at, "/\\") == 2 && text_after(at, ".."))
            return true;
    return *path == '/' || *path == '\\' || (*path && path[1] == ':' && path[2] && strchr("/\\", path[2]));
}

const char *package_where(const package_t *self, const char *path) {
    const char *outer = self->input->path;
    return arena_format(self->input->arena, "%s%s%s", outer, outer[strlen(outer) - 1] == '/' ? "" : "/",
                        path);
}

static const char *cause_of(const walk_t *self) {
    const char *cause = archive_error_string(self->archive);
    return arena_copy_text(self->package->input->arena, cause ? cause : "it is damaged");
}

static bool walk_fail(const walk_t *self) {
    return input_problem(self->package->input, self->package->input->path, "this cannot be read: %s",
                         cause_of(self));
}

static bool walk_start(walk_t *self, package_t *package) {
    const char *path = package->input->path;
    *self = (walk_t){.package = package, .is_folder = is_folder(path)};
    self->archive = self->is_folder ? archive_read_disk_new() : archive_read_new();
    if (!self->is_folder) {
        archive_read_support_format_zip_seekable(self->archive);
        return archive_read_open_filename(self->archive, path, BLOCK_BYTES) == ARCHIVE_OK ||
               input_problem(package->input, path, "the zip file is damaged or cut short: %s",
                             cause_of(self));
    }
    archive_read_disk_set_symlink_hybrid(self->archive); // follows only the link that the user named
    archive_read_disk_set_behavior(self->archive, ARCHIVE_READDISK_NO_XATTR | ARCHIVE_READDISK_NO_ACL |
                                                      ARCHIVE_READDISK_NO_FFLAGS |
                                                      ARCHIVE_READDISK_NO_SPARSE);
    return archive_read_disk_open(self->archive, path) == ARCHIVE_OK || walk_fail(self);
}

static bool walk_next(walk_t *self) {
    for (;;) {
        int status = archive_read_next_header(self->archive, &self->header);
        if (status == ARCHIVE_EOF)
            return false;
        if (status < ARCHIVE_WARN || !(self->path = archive_entry_pathname(self->header)))
            return walk_fail(self);
        if (archive_entry_filetype(self->header) != AE_IFDIR)
            break;
        if (self->is_folder)
            archive_read_disk_descend(self->archive);
    }
    if (self->is_folder) {
        self->path += strlen(self->package->input->path);
        self->path += strspn(self->path, "/");
    }
    while (text_after(self->path, "./"))
        self->path += strlen("./");
    return true;
}

// A zip file can lie about sizes, so no more is read than was listed.
static ssize_t walk_read(void *context, void *bytes, size_t size) {
    walk_t *self = context;
    ssize_t read = archive_read_data(self->archive, bytes, size);
    self->unread -= read;
    if (read < 0)
        self->problem = cause_of(self);
    else if (self->unread < 0 || (!read && self->unread))
        self->problem = "it is not of the size that it was listed with";
    errno = EIO;
    return self->problem ? -1 : read;
}

static bool read_whole(walk_t *self, package_entry_t *entry) {
    input_t *input = self->package->input;
    entry->bytes = buffer_in(input->arena);
    self->unread = entry->size;
    char block[BLOCK_BYTES];
    for (ssize_t size; (size = walk_read(self, block, sizeof block)) > 0;)
        buffer_add(entry->bytes, block, (size_t)size);
    return !self->problem || input_problem(input, package_where(self->package, entry->path),
                                           "this cannot be read: %s", self->problem);
}

static const char *likeness(arena_t *arena, const char *folder, const char *name) {
    char *path = arena_format(arena, "%s%s", folder, name);
    for (char *at = path + strlen(folder); (at = strchr(at, '\\'));)
        *at = '/';
    const char *slash = strrchr(path, '/');
    size_t size = slash ? (size_t)(slash + 1 - path) : 0;
    return arena_format(arena, "%.*s%s", (int)size, path, input_fold(arena, path + size));
}

// Windows writes names in a code page and does not say which. `contents` spells them out, so the right one
// shows by giving a name that is asked for.
static void add_likenesses(package_t *self, package_entry_t *entry) {
    arena_t *arena = self->input->arena;
    const char *pages[] = {
        self->input->encoding, "CP437", "CP850", "CP852", "CP857", "CP866", "CP737", "CP775", "CP1252"};
    bool is_foreign = !text_is_utf8(entry->name, strlen(entry->name));
    self->has_foreign_names |= is_foreign;
    for (size_t i = 0; i < (is_foreign && !pages[0] ? COUNT_OF(pages) : 1); i++) {
        buffer_t name = {0};
        buffer_add_text(&name, entry->name);
        if (!is_foreign || (pages[i] && encoding_convert(&name, pages[i]))) {
            const char *key = likeness(arena, entry->folder, buffer_text(&name));
            const void *known = map_get(&self->by_likeness, key);
            map_put(&self->by_likeness, arena, key,
                    known && known != entry ? (void *)self : entry); // unclear
        }
        buffer_free(&name);
    }
}

// What file managers leave behind.
static bool is_litter(const package_entry_t *entry) {
    return strstr(entry->folder, "__MACOSX/") || text_after(entry->name, "._") ||
           text_in((const char *[]){".DS_Store", "Thumbs.db", "desktop.ini", NULL}, entry->name);
}

static package_entry_t *add_entry(package_t *self, const walk_t *walk) {
    arena_t *arena = self->input->arena;
    package_entry_t *entry = ARENA_NEW(arena, package_entry_t);
    entry->path = arena_copy_text(arena, walk->path);
    entry->name = strrchr(entry->path, '/') ? strrchr(entry->path, '/') + 1 : entry->path;
    entry->folder = arena_copy(arena, entry->path, (size_t)(entry->name - entry->path));
    entry->is_plain = archive_entry_filetype(walk->header) == AE_IFREG;
    entry->size = entry->is_plain ? archive_entry_size(walk->header) : 0;
    const char *problem =
        !walk->is_folder && package_leaves(entry->path) ? "this path leads out of the archive"
        : archive_entry_is_encrypted(walk->header)      ? "this is encrypted; zip it without a password"
        : map_get(&self->by_path, entry->path)          ? "the archive has two files of this name"
                                                        : NULL;
    if (problem) {
        input_problem(self->input, package_where(self, entry->path), "%s", problem);
        return NULL;
    }
    map_put(&self->by_path, arena, entry->path, entry);
    add_likenesses(self, entry);
    if (!is_litter(entry))
        *ARRAY_PUSH(arena, self->entries) = entry;
    return is_litter(entry) ? NULL : entry;
}

static int compare_entries(const void *first, const void *second) {
    const package_entry_t *a = *(package_entry_t *const *)first;
    const package_entry_t *b = *(package_entry_t *const *)second;
    int order = strverscmp(a->folder, b->folder);
    return order ? order : strcmp(a->name, b->name);
}

static int64_t most_bytes(const input_t *input) {
    struct stat status;
    int64_t most;
    if (stat(input->path, &status) != 0 || S_ISDIR(status.st_mode) ||
        __builtin_mul_overflow(status.st_size, input->expansion, &most))
        return INT64_MAX;
    return most > ALWAYS_ALLOWED_BYTES ? most : ALWAYS_ALLOWED_BYTES;
}

bool package_open(package_t *self, input_t *input, bool (*describes)(const char *name)) {
    *self = (package_t){.input = input, .most_bytes = most_bytes(input)};
    size_t problems = input->problem_count;
    int64_t room = self->most_bytes;
    int64_t text_room = (int64_t)input->most_text;
    walk_t walk;
    for (bool goes_on = walk_start(&walk, self); goes_on && walk_next(&walk);) {
        package_entry_t *entry = add_entry(self, &walk);
        if (entry && (entry->size < 0 || (room -= entry->size) < 0))
            goes_on =
                input_problem(input, input->path,
                              "this would unpack to more than %zu times its size; if that is right, raise "
                              "carrel.import.expansion",
                              input->expansion);
        else if (entry && entry->is_plain && describes(input_fold(input->arena, entry->name)))
            goes_on = (text_room -= entry->size) >= 0
                          ? read_whole(&walk, entry)
                          : input_problem(input, input->path,
                                          "this has more metadata than carrel.import.text allows");
    }
    archive_read_free(walk.archive);
    if (self->entries.count)
        qsort((void *)self->entries.at, self->entries.count, sizeof(void *), compare_entries);
    return input->problem_count == problems;
}

package_entry_t *package_find(const package_t *self, const char *folder, const char *name) {
    arena_t *arena = self->input->arena;
    while (text_after(name, "./") || text_after(name, ".\\"))
        name += strlen("./");
    void *entry = map_get(&self->by_path, arena_format(arena, "%s%s", folder, name));
    entry = entry ? entry : map_get(&self->by_likeness, likeness(arena, folder, name));
    return entry == self ? NULL : entry;
}

bool package_read_used(package_t *self, package_taker_t *take, void *context) {
    size_t problems = self->input->problem_count;
    walk_t walk;
    for (bool goes_on = walk_start(&walk, self); goes_on && walk_next(&walk);) {
        package_entry_t *entry = map_get(&self->by_path, walk.path);
        if (!entry || !entry->is_used)
            continue;
        walk.unread = entry->size;
        if (!take(context, entry, walk_read, &walk)) {
            const char *cause = walk.problem ? walk.problem : strerror(errno);
            goes_on = input_problem(self->input, package_where(self, entry->path), "this cannot be %s: %s",
                                    walk.problem ? "read" : "stored", cause);
        }
    }
    archive_read_free(walk.archive);
    return self->input->problem_count == problems;
}
