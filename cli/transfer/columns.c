// What the columns of a batch metadata CSV mean.
#include "cli/transfer/columns.h"

#include "cli/transfer/cell.h"
#include "common/memory.h"

#include <ctype.h>
#include <strings.h>

// In the order of column_kind_t.
static const char *const own_headings[] = {"id", "collection", "action", "rowName"};

static column_kind_t kind_of(const char *heading) {
    for (size_t i = 0; i < COUNT_OF(own_headings); i++)
        if (strcasecmp(heading, own_headings[i]) == 0)
            return (column_kind_t)i;
    return *heading ? COLUMN_FIELD : COLUMN_UNNAMED;
}

static const field_t *field_of(import_t *import, const char *heading) {
    return import_field(import, text_trim(import->arena, heading, strcspn(heading, "[")));
}

bool columns_is_heading(void *import, const char *cell) {
    const char *heading = input_trim(((import_t *)import)->arena, cell);
    bool may_be_field = !memchr(heading, ',', strcspn(heading, "[")) && strlen(heading) < 200;
    return kind_of(heading) < COLUMN_FIELD || (may_be_field && field_of(import, heading));
}

// "FI" as "fi", and "en_us" as "en_US".
static const char *usual_spelling(arena_t *arena, const char *language) {
    char *usual = arena_copy_text(arena, language);
    size_t size = strcspn(usual, "_-");
    for (size_t i = 0; size <= 3 && i < size; i++)
        usual[i] = (char)tolower((unsigned char)usual[i]);
    for (char *region = usual + size; strlen(usual + size) == strlen("_US") && *region; region++)
        *region = (char)toupper((unsigned char)*region);
    return usual;
}

// Returns what is wrong with the heading, or NULL.
static const char *read_field(import_t *import, column_t *column) {
    const char *open = strchr(column->heading, '[');
    size_t size = open ? strcspn(open + 1, "[]") : 0;
    const char *language = open ? text_trim(import->arena, open + 1, size) : "";
    column->model = (metadata_value_t){field_of(import, column->heading),
                                       .language = *language ? usual_spelling(import->arena, language) : NULL,
                                       .confidence = CONFIDENCE_UNSET};
    column->language = *language ? language : NULL;
    column->takes_null_language = !open;
    column->takes_empty_language = open && !*language;
    if (!column->model.field)
        return "the site has no metadata field of this name; use one such as dc.title, or remove the column";
    if (open && !text_equal(open + 1 + size, "]"))
        return "a language goes in brackets at the heading's end, as in dc.title[en]";
    if (text_equal(language, "*"))
        return "[*] is not a language; name one, as in [en], or leave the brackets out";
    column->is_controlled = carrel_settings_boolean(
        carrel_request_settings(import->request),
        arena_format(import->arena, "authority.controlled.%s", column->model.field->name), false);
    return NULL;
}

// The same for two columns that mean the same.
static const char *key_of(arena_t *arena, const column_t *column, const char *language) {
    if (column->kind != COLUMN_FIELD)
        return own_headings[column->kind];
    return language ? arena_format(arena, "%s[%s]", column->model.field->name, language)
                    : column->model.field->name;
}

columns_t columns_read(import_t *import, const sheet_row_t *headings) {
    arena_t *arena = import->arena;
    columns_t self = {0};
    map_t letters = {0};
    for (size_t i = 0; i < headings->cells.count; i++) {
        column_t *column = ARRAY_PUSH(arena, self);
        column->heading = input_trim(arena, headings->cells.at[i]);
        column->kind = kind_of(column->heading);
        if (column->kind == COLUMN_UNNAMED)
            continue;
        const char *problem = column->kind == COLUMN_FIELD ? read_field(import, column) : NULL;
        const char *key =
            problem ? NULL : key_of(arena, column, column->takes_empty_language ? "" : column->language);
        if (key && map_get(&letters, key))
            problem = arena_format(
                arena, "this repeats column %s; put several values in one cell, with || between them",
                (const char *)map_get(&letters, key));
        else if (key)
            map_put(&letters, arena, key, (void *)sheet_column_name(arena, i));
        if (problem) {
            input_problem(&import->input, columns_where(import, &self, headings->number, i), "%s", problem);
            column->kind = COLUMN_REFUSED;
        }
    }
    for (column_t *column = self.at; column && column < self.at + self.count; column++) {
        if (column->kind == COLUMN_FIELD && column->language)
            column->takes_usual_spelling = !map_get(&letters, key_of(arena, column, column->model.language));
        else if (column->kind == COLUMN_FIELD &&
                 !map_get(&letters, key_of(arena, column, column->takes_empty_language ? NULL : "")))
            column->takes_null_language = column->takes_empty_language = true;
    }
    return self;
}

bool column_holds(const column_t *self, const metadata_value_t *value) {
    if (value->field != self->model.field)
        return false;
    if (cell_language(value))
        return text_equal(value->language, self->language) ||
               (self->takes_usual_spelling && text_equal(value->language, self->model.language));
    return text_equal(value->language, "") ? self->takes_empty_language : self->takes_null_language;
}

const char *columns_where(import_t *import, const columns_t *self, size_t row_number, size_t index) {
    arena_t *arena = import->arena;
    const char *heading = index < self->count ? input_excerpt(arena, self->at[index].heading) : "";
    return arena_format(arena, "%s, row %zu, column %s%s%s%s", import->input.path, row_number,
                        sheet_column_name(arena, index), *heading ? " (" : "", heading, *heading ? ")" : "");
}
