// The macros of SQL statements. docs/sql.md describes them.
#ifndef REPOSITORY_MACROS_H
#define REPOSITORY_MACROS_H

#include "common/text.h"

#include <carrel/request.h>

// A row's name is the macro's, followed by the leading arguments that choose it, as in "may READ item".
// In its text, %1, %2 and so on stand for the arguments after those.
typedef struct {
    const char *name;
    size_t arguments;
    const char *text;
    const char *for_reader, *for_admin; // a shorter text with the same result for those callers
    const char *by_shortcut;            // and one for when the tables of shortcuts.c are current
} macro_t;

// Numbers the choice among those texts that suits a request.
int macros_variant(carrel_request_t *request, const char *sql);
// NULL if there is no such macro.
const char *macros_expand(carrel_request_t *request, int variant, const char *name, const texts_t *arguments);

#endif
