// The files of a folder or a zip file. Nothing is ever unpacked by its own name, so no path can lead
// elsewhere.
#ifndef CLI_TRANSFER_PACKAGE_H
#define CLI_TRANSFER_PACKAGE_H

#include "cli/transfer/input.h"
#include "repository/edit/store.h"

typedef struct {
    const char *path;          // within the package, with "/" between folders
    const char *folder, *name; // its two parts; the folder is "" or ends with "/"
    int64_t size;
    bool is_plain;   // not a link or a device
    buffer_t *bytes; // of a file that describes items
    bool is_used;
    content_t content; // once it is in the assetstore
} package_entry_t;

typedef struct {
    input_t *input;
    ARRAY_OF(package_entry_t *) entries; // in the natural order of their folders, then by name
    map_t by_path, by_likeness;
    int64_t most_bytes; // that its files may have together
    bool has_foreign_names;
} package_t;

// Whether a path is a folder or starts as a zip file does.
bool package_is_one(const char *path);

// Lists the input's files, and reads those whose folded name `describes` accepts. False after a problem.
bool package_open(package_t *self, input_t *input, bool (*describes)(const char *name));

// Also finds a name in other letter case, with accents written otherwise, or in a code page of Windows.
package_entry_t *package_find(const package_t *self, const char *folder, const char *name);
// Whether a path is absolute or has a "..".
bool package_leaves(const char *path);
// A file's place, for messages.
const char *package_where(const package_t *self, const char *path);

// Returns false, with errno set, to stop.
typedef bool package_taker_t(void *context, package_entry_t *entry, store_reader_t *reader, void *source);
// Gives the bytes of each entry that is used to `take`. False after a problem.
bool package_read_used(package_t *self, package_taker_t *take, void *context);

#endif
