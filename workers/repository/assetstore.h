// Where DSpace keeps a file's bytes.
#ifndef REPOSITORY_ASSETSTORE_H
#define REPOSITORY_ASSETSTORE_H

#include "common/arena.h"

// The path below assetstore.dir for a bitstream's internal_id, which may be NULL. Whoever opens it must make
// sure that it stays inside the store.
const char *assetstore_path(arena_t *arena, const char *internal_id);

#endif
