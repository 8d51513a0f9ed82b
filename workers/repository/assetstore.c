// Where DSpace keeps a file's bytes.
#include "repository/assetstore.h"

#include "common/text.h"

const char *assetstore_path(arena_t *arena, const char *internal_id) {
    const char *id = internal_id ? internal_id : "";
    // A registered file stays where it was put, and its id is that path.
    if (text_after(id, "-R"))
        return id + strlen("-R");
    if (strlen(id) < 6)
        return id;
    return arena_format(arena, "%.2s/%.2s/%.2s/%s", id, id + 2, id + 4, id);
}
