// Reading CSV files as spreadsheets save them, and the lines of a Simple Archive's `contents`.
#include "cli/transfer/contents.h"
#include "cli/transfer/package.h"
#include "cli/transfer/sheet.h"
#include "unit.h"

enum { ROWS = 4, COLUMNS = 3 };

static bool is_heading(void *context, const char *cell) {
    (void)context;
    return text_after(cell, "dc.") && strlen(cell) == strlen("dc.1");
}

static bool parse(input_t *input, sheet_t *sheet, const char *bytes) {
    buffer_t *file = buffer_in(input->arena);
    buffer_add_text(file, bytes);
    const char *text = input_decode(input, input->path, file);
    return sheet_parse(sheet, input, text ? text : "", '\0', is_heading, NULL);
}

static void add_quoted(buffer_t *file, const char *text, const char *line_end) {
    buffer_add_char(file, '"');
    for (; *text; text++)
        buffer_format(file, *text == '"' ? "\"\"" : "%.*s", *text == '\n' ? 2 : 1,
                      *text == '\n' ? line_end : text);
    buffer_add_char(file, '"');
}

static void any_way_of_saving_gives_the_same_cells(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 1000; round++) {
        char separator = ",;\t|"[random_below(&random, 4)];
        const char *end = RANDOM_PICK(&random, ((const char *[]){"\n", "\r\n", "\r"}));
        buffer_t *file = buffer_in(*state);
        buffer_add_text(file, random_one_in(&random, 2) ? "\xEF\xBB\xBF" : "");
        if (random_one_in(&random, 2))
            buffer_format(file, "Theses, 2020%s%s", end, end);
        buffer_format(file, "dc.1%cdc.2%cdc.3", separator, separator);
        char cells[ROWS * COLUMNS][12];
        for (size_t i = 0; i < (size_t)ROWS * COLUMNS; i++) {
            cells[i][0] = 'x';
            random_text(&random, cells[i] + 1, sizeof cells[i] - 1, "a,;\t|\" \n");
            if (i % COLUMNS)
                buffer_add_char(file, separator);
            else
                buffer_format(file, random_one_in(&random, 3) ? "%s%c%s" : "%s", end, separator, end);
            add_quoted(file, cells[i], end);
        }
        sheet_t sheet;
        assert_true(parse(&(input_t){*state, "a.csv"}, &sheet, buffer_text(file)));
        assert_int_equal(sheet.rows.count - sheet.headings, 1 + ROWS);
        for (size_t i = 0; i < (size_t)ROWS * COLUMNS; i++)
            assert_string_equal(sheet.rows.at[sheet.headings + 1 + i / COLUMNS].cells.at[i % COLUMNS],
                                cells[i]);
    }
}

static void problems_name_their_place(void **state) {
    input_t input = {*state, "a.csv"};
    sheet_t sheet;
    parse(&input, &sheet, "dc.1,dc.2\r\n\r\n\"two\r\nlines\",b\r\na,\"open\r\n");
    assert_string_equal(input.problems.at[0].where, "a.csv, row 4, column B");
    assert_false(parse(&input, &sheet, "dc.1\nok\nJ\xE4\xE4\n"));
    assert_string_equal(input.problems.at[1].where, "a.csv, line 3");
    input.encoding = "windows-1252";
    assert_true(parse(&input, &sheet, "dc.1\nJ\xE4\xE4\n"));
    assert_string_equal(sheet.rows.at[1].cells.at[0], "Jää");
    assert_string_equal(sheet_column_name(*state, 27), "AB");
}

static void options_count_in_any_order(void **state) {
    random_t random = random_seeded();
    const char *options[] = {"bundle:TEXT", "primary:true ", "description:a: b", "permissions:-r 'A b'"};
    for (int round = 0; round < 100; round++) {
        size_t first = random_below(&random, 4);
        size_t step = random_one_in(&random, 2) ? 1 : 3;
        buffer_t *text = buffer_in(*state);
        buffer_add_text(text, "my file.txt");
        for (size_t i = 0; i < 4; i++)
            buffer_format(text, "\t%s%s", random_one_in(&random, 3) ? "\t" : "",
                          options[(first + i * step) % 4]);
        contents_line_t line;
        assert_true(contents_parse(&line, &(input_t){*state}, "contents", buffer_text(text)));
        assert_string_equal(line.path, "my file.txt");
        assert_string_equal(line.bundle, "TEXT");
        assert_true(line.is_primary);
        assert_string_equal(pairs_get(&line.metadata, "dc.description", 0), "a: b");
        assert_string_equal(line.group, "A b");
    }
    contents_line_t line;
    assert_false(contents_parse(&line, &(input_t){*state}, "contents", "a\tpermission:-r 'A'"));
}

static void paths_that_leave_are_known(void **state) {
    (void)state;
    for (const char *const *path =
             (const char *[]){"..", "../a", "a/../../b", "a\\..\\b", "/a", "C:\\a", NULL};
         *path; path++)
        assert_true(package_leaves(*path));
    for (const char *const *path = (const char *[]){"", "a..b", "..a/b", "a/b..", "a:", NULL}; *path; path++)
        assert_false(package_leaves(*path));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ARENA_TEST(any_way_of_saving_gives_the_same_cells),
        ARENA_TEST(problems_name_their_place),
        ARENA_TEST(options_count_in_any_order),
        ARENA_TEST(paths_that_leave_are_known),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
