// Turns the rows of a batch metadata CSV into records. A column replaces the values of its field and
// language.
#include "cli/transfer/cell.h"
#include "cli/transfer/columns.h"
#include "repository/edit/bulk.h"
#include "repository/edit/items.h"

#include <errno.h>
#include <regex.h>
#include <strings.h>

// What a spreadsheet makes of 2021-03-04 or 2021-03, and of an ISBN.
static const char local_date[] =
    "^([0-9]{1,2}[-./] ?[0-9]{1,2}[-./] ?[0-9]{2,4}( .*)?|[0-9]{4}[/.][0-9]{1,2}[/.][0-9]{1,2}|"
    "([0-9]{1,2}[- ])?[[:alpha:]]{3,5}[-.][0-9]{2,4}|[0-9]{5})$";
static const char rounded_number[] = "^[0-9]([.,][0-9]+)?E\\+[0-9]{2}$";

typedef struct {
    import_t *import;
    separators_t separators;
    columns_t columns;
    regex_t local_date, rounded_number;
    map_t rows_by_id;
    const sheet_row_t *row;
    record_t *record;
} reading_t;

static const char *where(const reading_t *self, size_t index) {
    return columns_where(self->import, &self->columns, self->row->number, index);
}

static bool is_unspoilt(reading_t *self, size_t index, const metadata_value_t *value) {
    input_t *input = &self->import->input;
    const char *text = value->text;
    if (text_after(value->field->name, "dc.date") && regexec(&self->local_date, text, 0, NULL, 0) == 0)
        return input_problem(
            input, where(self, index),
            "\"%s\" looks like a date that a spreadsheet has rewritten; format the column as text, "
            "and write dates as 2021-03-04, 2021-03 or 2021",
            input_excerpt(input->arena, text));
    if (strstr(text, "E+") && regexec(&self->rounded_number, text, 0, NULL, 0) == 0)
        return input_problem(
            input, where(self, index),
            "\"%s\" is a number that a spreadsheet has rounded; format the column as text, and type it again",
            text);
    return true;
}

static bool is_among(const metadata_values_t *values, const metadata_value_t *value) {
    for (size_t i = 0; i < values->count; i++)
        if (value_equals(&values->at[i], value))
            return true;
    return false;
}

// The new values take the places of the old, so that those of other languages keep theirs.
static void replace_values(arena_t *arena, const column_t *column, metadata_values_t *all,
                           const metadata_values_t *new) {
    size_t taken = 0;
    size_t kept = 0;
    for (size_t i = 0; i < all->count; i++)
        if (!column_holds(column, &all->at[i]))
            all->at[kept++] = all->at[i];
        else if (taken < new->count)
            all->at[kept++] = new->at[taken++];
    all->count = kept;
    while (taken < new->count)
        *ARRAY_PUSH(arena, *all) = new->at[taken++];
}

// The values of a cell that are to be stored, or that stay as they are.
static metadata_values_t read_values(reading_t *self, size_t index, const metadata_values_t *old) {
    const column_t *column = &self->columns.at[index];
    metadata_values_t values = cell_read(self->import->arena, &self->separators, self->row->cells.at[index],
                                         old, &column->model, column->is_controlled);
    size_t kept = 0;
    for (size_t i = 0; i < values.count; i++) {
        const metadata_value_t *value = &values.at[i];
        // Most values need no place for a message, and 50,000 rows have many.
        bool is_plain = !value->authority && !text_after(value->field->name, "relation.") &&
                        (!value->language || strlen(value->language) <= strlen("en_US"));
        if (is_among(old, value) ||
            (is_unspoilt(self, index, value) &&
             (is_plain || import_accepts(self->import, self->record, where(self, index), value))))
            values.at[kept++] = *value;
    }
    values.count = kept;
    return values;
}

static void read_field(reading_t *self, size_t index) {
    arena_t *arena = self->import->arena;
    const column_t *column = &self->columns.at[index];
    record_t *record = self->record;
    metadata_values_t old = {0};
    for (size_t i = 0; i < record->metadata.before.count; i++) {
        const metadata_value_t *value = &record->metadata.before.at[i];
        if (column_holds(column, value) && !text_is_blank(value->text))
            *ARRAY_PUSH(arena, old) = *value;
    }
    metadata_values_t new = read_values(self, index, &old);
    if (values_equal(&old, &new))
        return;
    bool is_relation = import_is_relation(self->import, column->model.field);
    for (size_t i = 0; i < old.count; i++) {
        if (!value_relationship(&old.at[i]) || is_among(&new, &old.at[i]))
            continue;
        if (!is_relation)
            input_problem(
                &self->import->input, where(self, index),
                "\"%s\" comes from a relationship; leave it as it is, and change the relation column instead",
                input_excerpt(arena, old.at[i].text));
        else if (old.at[i].place >= 0)
            *ARRAY_PUSH(arena, record->unlinked) = value_relationship(&old.at[i]);
    }
    replace_values(arena, column, &record->metadata.after, &new);
    record->has_new_metadata = true;
}

static void read_collections(reading_t *self, size_t index) {
    arena_t *arena = self->import->arena;
    metadata_values_t names = cell_read(arena, &self->separators, self->row->cells.at[index],
                                        &(metadata_values_t){0}, &(metadata_value_t){0}, false);
    for (size_t i = 0; i < names.count; i++)
        *ARRAY_PUSH(arena, self->record->named_collections) =
            (mention_t){where(self, index), names.at[i].text};
}

static void read_action(reading_t *self, size_t index, const char *word) {
    import_t *import = self->import;
    record_t *record = self->record;
    if (!record->stored)
        input_problem(&import->input, where(self, index), "a new item cannot have an action");
    else if (strcasecmp(word, "withdraw") == 0)
        record->action = record->stored->is_withdrawn ? ACTION_NONE : ACTION_WITHDRAW;
    else if (strcasecmp(word, "reinstate") == 0)
        record->action = record->stored->is_withdrawn ? ACTION_REINSTATE : ACTION_NONE;
    else if (strcasecmp(word, "expunge") != 0)
        input_problem(&import->input, where(self, index), "\"%s\" is not withdraw, reinstate or expunge",
                      input_excerpt(import->arena, word));
    else if (carrel_settings_boolean(carrel_request_settings(import->request), "bulkedit.allowexpunge",
                                     false))
        record->action = ACTION_EXPUNGE;
    else
        input_problem(&import->input, where(self, index),
                      "deleting items needs --set bulkedit.allowexpunge=true");
}

static void read_cell(reading_t *self, size_t index) {
    column_kind_t kind = index < self->columns.count ? self->columns.at[index].kind : COLUMN_UNNAMED;
    const char *text =
        kind == COLUMN_FIELD ? "" : input_trim(self->import->arena, self->row->cells.at[index]);
    if (kind == COLUMN_FIELD)
        read_field(self, index);
    else if (kind == COLUMN_COLLECTION)
        read_collections(self, index);
    else if (kind == COLUMN_ROW_NAME && *text)
        self->record->name = text;
    else if (kind == COLUMN_ACTION && *text)
        read_action(self, index, text);
    else if (kind == COLUMN_UNNAMED && *text)
        input_problem(&self->import->input, where(self, index),
                      "this cell has no heading; if it is part of the one before, put that one in quotes");
}

static size_t id_column(const reading_t *self) {
    size_t index = 0;
    while (index < self->columns.count && self->columns.at[index].kind != COLUMN_ID)
        index++;
    return index;
}

// In lower case, or "+" for a new item, as all are in a file without ids.
static const char *id_of(const reading_t *self, const sheet_row_t *row) {
    size_t index = id_column(self);
    if (index == self->columns.count)
        return "+";
    const char *id = index < row->cells.count ? input_trim(self->import->arena, row->cells.at[index]) : "";
    return text_lower(self->import->arena, id + (*id == '\''));
}

static void read_row(reading_t *self, const sheet_row_t *row, const char *id, const stored_item_t *stored) {
    import_t *import = self->import;
    self->row = row;
    const sheet_row_t *earlier = map_get(&self->rows_by_id, id);
    if (!text_equal(id, "+") && (earlier || !stored || !stored->exists)) {
        const char *place = where(self, id_column(self));
        if (earlier && earlier != row)
            input_problem(&import->input, place, "row %zu is for the same item", earlier->number);
        else if (stored)
            input_problem(&import->input, place,
                          "the site has no item with this id; put + to add it as a new one");
        else
            input_problem(&import->input, place, "\"%s\" is neither an item's UUID nor + for a new item",
                          input_excerpt(import->arena, id));
        return;
    }
    self->record =
        import_add_record(import, arena_format(import->arena, "%s, row %zu", import->input.path, row->number),
                          stored ? id : NULL);
    if (stored) {
        map_put(&self->rows_by_id, import->arena, id, (void *)row);
        self->record->stored = stored;
        self->record->metadata = stored->metadata;
    }
    for (size_t i = 0; i < row->cells.count; i++)
        read_cell(self, i);
    if (!stored && !self->record->metadata.after.count && !import->input.problem_count)
        input_problem(&import->input, self->record->where, "a new item needs some metadata");
}

static bool repeats_headings(const reading_t *self, const sheet_row_t *row) {
    for (size_t i = 0; i < row->cells.count && i < self->columns.count; i++)
        if (!text_equal(input_trim(self->import->arena, row->cells.at[i]), self->columns.at[i].heading))
            return false;
    return row->cells.count == self->columns.count;
}

static void read_batch(reading_t *self, const sheet_row_t *rows, size_t count) {
    import_t *import = self->import;
    const char **ids = ARENA_ARRAY(import->arena, const char *, count);
    texts_t stored_ids = {0};
    for (size_t i = 0; i < count; i++)
        if (text_is_uuid(ids[i] = id_of(self, &rows[i])))
            *ARRAY_PUSH(import->arena, stored_ids) = ids[i];
    if (!import->options.is_dry_run)
        items_lock(import->request, bulk_ids(import->request, &stored_ids));
    const stored_item_t *stored = stored_load(import->request, &stored_ids);
    for (size_t i = 0; i < count && !carrel_failed(import->request); i++) {
        const stored_item_t *item = text_is_uuid(ids[i]) ? stored++ : NULL;
        if (!repeats_headings(self, &rows[i]))
            read_row(self, &rows[i], ids[i], item);
    }
}

static void read_sheet(reading_t *self, const sheet_t *sheet) {
    self->columns = columns_read(self->import, &sheet->rows.at[sheet->headings]);
    // A title may stand above the headings, but sorting the sheet can also put items there.
    for (const sheet_row_t *row = sheet->rows.at; row < sheet->rows.at + sheet->headings; row++) {
        size_t filled = 0;
        for (size_t i = 0; i < row->cells.count; i++)
            filled += !text_is_blank(row->cells.at[i]);
        if (filled > 2 || (filled == 2 && self->columns.count == 2))
            input_problem(
                &self->import->input,
                arena_format(self->import->arena, "%s, row %zu", self->import->input.path, row->number),
                "this is above the headings in row %zu; move those to the top",
                sheet->rows.at[sheet->headings].number);
    }
    for (size_t first = sheet->headings + 1; first < sheet->rows.count; first += TRANSFER_BATCH) {
        size_t left = sheet->rows.count - first;
        read_batch(self, sheet->rows.at + first, left < TRANSFER_BATCH ? left : TRANSFER_BATCH);
    }
}

static bool load_sheet(reading_t *self, sheet_t *sheet) {
    input_t *input = &self->import->input;
    buffer_t file = {0};
    const char *text = NULL;
    if (buffer_read_file(&file, input->path, input->most_text))
        text = input_decode(input, input->path, &file);
    else
        input_problem(input, input->path, "%s",
                      errno == EFBIG ? "this is larger than carrel.import.text allows" : strerror(errno));
    bool is_read =
        text && sheet_parse(sheet, input, text, self->separators.cells, columns_is_heading, self->import);
    buffer_free(&file);
    return is_read;
}

void import_read_csv(import_t *self) {
    reading_t reading = {self, cell_separators(carrel_request_settings(self->request))};
    sheet_t sheet;
    if (!load_sheet(&reading, &sheet))
        return;
    regcomp(&reading.local_date, local_date, REG_EXTENDED | REG_NOSUB);
    regcomp(&reading.rounded_number, rounded_number, REG_EXTENDED | REG_NOSUB);
    read_sheet(&reading, &sheet);
    regfree(&reading.local_date);
    regfree(&reading.rounded_number);
}
