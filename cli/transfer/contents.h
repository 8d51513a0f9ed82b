// A line of the file `contents` in the Simple Archive Format: a file's name, then options between tabs.
#ifndef CLI_TRANSFER_CONTENTS_H
#define CLI_TRANSFER_CONTENTS_H

#include "cli/transfer/input.h"
#include "common/http.h"

typedef struct {
    const char *path, *bundle;
    bool is_primary;
    pairs_t metadata;           // fields and texts, its dc.title first
    const char *action, *group; // its one policy, in place of those that it would inherit
} contents_line_t;

// False after a problem.
bool contents_parse(contents_line_t *self, input_t *input, const char *where, const char *line);
// What is wrong if the line's path has its options after something other than a tab; otherwise NULL.
const char *contents_mistyped_tab(const char *path);

#endif
