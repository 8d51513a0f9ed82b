// Reads a CSV file as a spreadsheet saved it.
#include "cli/transfer/sheet.h"

#include <csv.h>

// The headings are looked for among the first rows, within the first bytes.
enum { SAMPLE_ROWS = 20, SAMPLE_BYTES = 256 * 1024, BLOCK_BYTES = 64 * 1024 };

typedef struct {
    arena_t *arena;
    sheet_t *sheet;
    sheet_row_t row;
    bool has_text;
} reading_t;

static void take_cell(void *bytes, size_t size, void *context) {
    reading_t *self = context;
    const char *cell = size ? arena_copy(self->arena, bytes, size) : "";
    *ARRAY_PUSH(self->arena, self->row.cells) = cell;
    self->has_text = self->has_text || *input_trim(self->arena, cell);
}

static void take_row(int end, void *context) {
    (void)end;
    reading_t *self = context;
    if (self->has_text)
        *ARRAY_PUSH(self->arena, self->sheet->rows) = self->row;
    self->row = (sheet_row_t){.number = self->row.number + 1};
    self->has_text = false;
}

static int is_padding(unsigned char character) {
    return character == ' ';
}

// Returns where it stopped if the quotes are wrong, and otherwise a row numbered 0.
static sheet_row_t read_rows(sheet_t *sheet, arena_t *arena, const char *text, size_t size, char separator) {
    reading_t reading = {arena, sheet, {.number = 1}};
    struct csv_parser parser;
    csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)separator);
    csv_set_space_func(&parser, is_padding);
    csv_set_blk_size(&parser, BLOCK_BYTES);
    bool is_whole = csv_parse(&parser, text, size, take_cell, take_row, &reading) == size &&
                    csv_fini(&parser, take_cell, take_row, &reading) == 0;
    csv_free(&parser);
    return is_whole ? (sheet_row_t){0} : reading.row;
}

typedef struct {
    char separator;
    size_t row, headings;
} layout_t;

static void try_separator(layout_t *best, const char *text, char separator, sheet_is_heading_t *is_heading,
                          void *context) {
    arena_t *scratch = arena_new();
    sheet_t sample = {0};
    read_rows(&sample, scratch, text, strnlen(text, SAMPLE_BYTES), separator);
    for (size_t row = 0; row < sample.rows.count && row < SAMPLE_ROWS; row++) {
        const texts_t *cells = &sample.rows.at[row].cells;
        layout_t layout = {separator, row, 0};
        for (size_t i = 0; i < cells->count; i++)
            layout.headings += is_heading(context, cells->at[i]);
        if (layout.headings > best->headings)
            *best = layout;
    }
    arena_destroy(scratch);
}

bool sheet_parse(sheet_t *self, input_t *input, const char *text, char separator,
                 sheet_is_heading_t *is_heading, void *context) {
    layout_t layout = {0};
    const char separators[] = {(char)(separator ? separator : ','), ',', ';', '\t', '|'};
    for (size_t i = 0; i < sizeof separators; i++)
        try_separator(&layout, text, separators[i], is_heading, context);
    if (!layout.headings)
        return input_problem(input, input->path,
                             "%s; the first row must name each column, as in id,collection,dc.title",
                             text_is_blank(text) ? "the file is empty" : "no row of headings was found");
    *self = (sheet_t){.headings = layout.row};
    sheet_row_t broken = read_rows(self, input->arena, text, strlen(text), layout.separator);
    if (broken.number)
        input_problem(
            input,
            arena_format(input->arena, "%s, row %zu, column %s", input->path, broken.number,
                         sheet_column_name(input->arena, broken.cells.count)),
            "a quote is not closed or is out of place, so the rest cannot be read; put the cell in quotes, "
            "and double each quote in it");
    return self->headings < self->rows.count;
}

const char *sheet_column_name(arena_t *arena, size_t index) {
    const char *before = index < 26 ? "" : sheet_column_name(arena, index / 26 - 1);
    return arena_format(arena, "%s%c", before, (char)('A' + index % 26));
}
