// Finds the request in one line of an access log or a list, and makes it safe to send again.
#ifndef CLI_COMPARE_TARGETS_H
#define CLI_COMPARE_TARGETS_H

#include "common/arena.h"

typedef enum {
    LINE_TARGET,
    LINE_BLANK,   // or a comment
    LINE_UNKNOWN, // holds no request
    LINE_NOT_GET,
    LINE_ELSEWHERE, // is not below the servers' path
    LINE_SECRET,    // is a step of a login, or has a token in its path
    LINE_KINDS,
} line_kind_t;

// `bases` are the servers' own paths, such as "/server" or "", ended by NULL. For LINE_TARGET, `target` is
// the path below them with its query: encoded, printable ASCII, and without the parameters that hold secrets.
line_kind_t targets_parse(arena_t *arena, const char *line, const char *const *bases, const char **target);

#endif
