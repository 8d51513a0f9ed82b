// What the columns of a batch metadata CSV mean, from their headings.
#ifndef CLI_TRANSFER_COLUMNS_H
#define CLI_TRANSFER_COLUMNS_H

#include "cli/transfer/import.h"
#include "cli/transfer/sheet.h"

typedef enum {
    COLUMN_ID,
    COLUMN_COLLECTION,
    COLUMN_ACTION,
    COLUMN_ROW_NAME,
    COLUMN_FIELD,
    COLUMN_UNNAMED,
    COLUMN_REFUSED,
} column_kind_t;

typedef struct {
    column_kind_t kind;
    const char *heading;
    metadata_value_t model; // the field and the language of its values
    const char *language;   // as the heading spells it; NULL for none
    bool is_controlled;
    bool takes_usual_spelling; // the model's language has no column of its own
    // DSpace exports "dc.title" and "dc.title[]" apart. Either one alone stands for both.
    bool takes_null_language, takes_empty_language;
} column_t;

typedef ARRAY_OF(column_t) columns_t;

// For sheet_parse(), with the import as its context.
bool columns_is_heading(void *import, const char *cell);
columns_t columns_read(import_t *import, const sheet_row_t *headings);

// Whether a stored value belongs in a column.
bool column_holds(const column_t *self, const metadata_value_t *value);
// A cell's place, for messages.
const char *columns_where(import_t *import, const columns_t *self, size_t row_number, size_t index);

#endif
