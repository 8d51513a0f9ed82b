// Any bytes, as a CSV file whose cells are then read as values and as lines of `contents`.
#include "cli/transfer/sheet.h"
#include "cli/transfer/cell.h"
#include "cli/transfer/contents.h"

#include <assert.h>

static bool is_heading(void *context, const char *cell) {
    (void)context;
    return text_equal(cell, "id");
}

static void read_cell(input_t *input, const char *cell) {
    static const separators_t separators = {',', "||", "::"};
    metadata_values_t values = cell_read(input->arena, &separators, cell, &(metadata_values_t){0},
                                         &(metadata_value_t){0}, strlen(cell) % 2);
    for (size_t i = 0; i < values.count; i++)
        assert(*values.at[i].text && text_is_utf8(values.at[i].text, strlen(values.at[i].text)));
    cell_read(input->arena, &separators, cell, &values, &(metadata_value_t){0}, false);
    contents_line_t line;
    if (contents_parse(&line, input, "contents", cell))
        contents_mistyped_tab(line.path);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    input_t input = {arena_new(), "a.csv", size % 2 ? "windows-1252" : NULL};
    buffer_t *file = buffer_in(input.arena);
    buffer_add(file, bytes, size);
    const char *text = input_decode(&input, input.path, file);
    sheet_t sheet = {0};
    bool is_read = text && sheet_parse(&sheet, &input, text, '\0', is_heading, NULL);
    assert(is_read || input.problem_count);
    for (size_t row = 0; row < sheet.rows.count; row++)
        for (size_t i = 0; i < sheet.rows.at[row].cells.count; i++)
            read_cell(&input, sheet.rows.at[row].cells.at[i]);
    arena_destroy(input.arena);
    return 0;
}
