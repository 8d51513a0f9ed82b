// Reads a CSV file as a spreadsheet saved it: finds its separator and its row of headings.
#ifndef CLI_TRANSFER_SHEET_H
#define CLI_TRANSFER_SHEET_H

#include "cli/transfer/input.h"

typedef struct {
    size_t number; // as a spreadsheet shows it
    texts_t cells;
} sheet_row_t;

typedef struct {
    ARRAY_OF(sheet_row_t) rows; // without the empty ones
    size_t headings;            // the index of their row; a title may be above it
} sheet_t;

typedef bool sheet_is_heading_t(void *context, const char *cell);

// `text` is as input_decode() gives it. `separator` is tried before the usual ones, and may be NUL.
// False after a problem.
bool sheet_parse(sheet_t *self, input_t *input, const char *text, char separator,
                 sheet_is_heading_t *is_heading, void *context);

// The letters by which a spreadsheet names a column, from index 0.
const char *sheet_column_name(arena_t *arena, size_t index);

#endif
