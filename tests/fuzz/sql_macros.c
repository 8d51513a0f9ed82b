// Fuzzes the expansion of macros in SQL, and the packing of its values.
#include "runtime/sql.h"

#include <assert.h>

static const char *first_argument(void *context, const char *name, const texts_t *arguments) {
    (void)context, (void)name;
    return arguments->count ? arguments->at[0] : NULL;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    arena_t *arena = arena_new();
    sql_t sql = sql_expand(arena, arena_copy(arena, data, size), 2, first_argument, NULL);
    assert(sql.problem || (sql.text && sql.names.count + 2 <= SQL_MOST_VALUES));
    buffer_t *packed = buffer_in(arena);
    bool is_packed = sql_pack_uuids(packed, arena_copy(arena, data, size));
    assert(is_packed == (packed->size > 0) && packed->size <= size + 2);
    arena_destroy(arena);
    return 0;
}
