// Turns SQL with macros and named values into SQL that PostgreSQL takes.
#ifndef RUNTIME_SQL_H
#define RUNTIME_SQL_H

#include "common/buffer.h"
#include "common/text.h"

enum { SQL_MOST_VALUES = 64 };

typedef struct {
    const char *text;
    texts_t names;        // of the ${name} values, which follow the statement's own as $n
    uint64_t used;        // bit n-1 is set if $n occurs
    uint64_t uuid_arrays; // and here if it is first written as $n::uuid[], which gives it that type
    const char *problem;  // NULL, or why there is no text
} sql_t;

// The text of a macro, or NULL if there is none with that name and those arguments.
typedef const char *sql_macro_t(void *context, const char *name, const texts_t *arguments);

bool sql_has_macros(const char *text);
// `count` is the number of the statement's own values. Quoted strings and names are left alone.
sql_t sql_expand(arena_t *arena, const char *text, size_t count, sql_macro_t *macro, void *context);

// Texts as the literal of an SQL array, to pass as a value.
const char *sql_array(arena_t *arena, const char *const *texts, size_t count);
// Appends such an array of UUIDs in PostgreSQL's binary form, which it reads many times faster. False, with
// nothing appended, if the text is anything else or has a null in it.
bool sql_pack_uuids(buffer_t *out, const char *array);

#endif
