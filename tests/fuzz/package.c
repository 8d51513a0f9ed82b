// Any bytes, as a zip file.
#include "cli/transfer/package.h"

#include <assert.h>
#include <sys/mman.h>
#include <unistd.h>

static bool describes(const char *name) {
    return text_equal(name, "contents");
}

static bool take(void *arena, package_entry_t *entry, store_reader_t *reader, void *source) {
    bool is_read = store_digest(arena, reader, source, -1, &entry->content);
    assert(!is_read || entry->content.size == entry->size);
    return is_read;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    arena_t *arena = arena_new();
    int file = memfd_create("package", 0);
    input_t input = {arena, arena_format(arena, "/proc/self/fd/%d", file), .most_text = 1 << 20,
                     .expansion = 1};
    package_t package;
    if (write(file, bytes, size) == (ssize_t)size && package_open(&package, &input, describes)) {
        for (size_t i = 0; i < package.entries.count; i++) {
            assert(!package_leaves(package.entries.at[i]->path));
            package.entries.at[i]->is_used = package.entries.at[i]->is_plain;
        }
        package_read_used(&package, take, arena);
    }
    close(file);
    arena_destroy(arena);
    return 0;
}
