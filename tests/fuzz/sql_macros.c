// Fuzzes the expansion of macros in SQL.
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
    arena_destroy(arena);
    return 0;
}
