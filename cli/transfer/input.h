// What all readers of an import's files share: decoding their text, and collecting what is wrong with them.
#ifndef CLI_TRANSFER_INPUT_H
#define CLI_TRANSFER_INPUT_H

#include "common/buffer.h"
#include "common/map.h"
#include "common/text.h"

typedef struct {
    const char *where, *what;
    size_t repeats; // at more places than are listed
} problem_t;

typedef struct {
    arena_t *arena;
    const char *path;
    const char *encoding; // of text and names that are not Unicode; NULL if it is not known
    size_t most_text, expansion;
    ARRAY_OF(problem_t) problems;
    size_t problem_count;
    map_t repeats;
} input_t;

// `where` names the file, and the row and the column or the line. Returns false.
bool input_problem(input_t *self, const char *where, const char *format, ...) CARREL_PRINTF(3, 4);
void input_log_problems(const input_t *self);

// A file's bytes as UTF-8, with "\n" for each line end; NULL after a problem. The buffer is changed.
const char *input_decode(input_t *self, const char *where, buffer_t *file);

// Without white space at either end, also of the kinds that cannot be seen in a spreadsheet.
const char *input_trim(arena_t *arena, const char *text);
// For comparing names: the same for all letter cases and ways of writing an accent.
const char *input_fold(arena_t *arena, const char *text);
// Users' text for a terminal: one short line without control characters.
const char *input_excerpt(arena_t *arena, const char *text);

#endif
