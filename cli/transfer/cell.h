// The values of one field as one cell of DSpace's CSV: "text||text::authority::confidence".
#ifndef CLI_TRANSFER_CELL_H
#define CLI_TRANSFER_CELL_H

#include "repository/metadata.h"

#include "common/buffer.h"

typedef struct {
    char cells;
    const char *values, *authority;
} separators_t;

// From bulkedit.fieldseparator, valueseparator and authorityseparator.
separators_t cell_separators(const carrel_settings_t *settings);

// A cell that a spreadsheet would take for a formula gets an apostrophe before it, which cell_read() drops.
void cell_write(buffer_t *out, const separators_t *separators, const metadata_values_t *values);

// The format has no escapes, so a value that holds a separator is only understood if it is among `stored`.
// Those come back as they are. The others are made from `model`, which has their field and language.
// `is_controlled` allows an authority without a confidence.
metadata_values_t cell_read(arena_t *arena, const separators_t *separators, const char *cell,
                            const metadata_values_t *stored, const metadata_value_t *model,
                            bool is_controlled);

// The language that names a value's column: NULL also for "" and "*", which old sites have for none.
const char *cell_language(const metadata_value_t *value);

#endif
