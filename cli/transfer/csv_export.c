// Writes items as DSpace's batch metadata CSV: a row for each, and a column for each field and language.
#include "cli/transfer/cell.h"
#include "cli/transfer/export.h"
#include "runtime/request.h"

#include <csv.h>
#include <stdlib.h>

static const char *const usually_ignored[] = {"dc.date.accessioned", "dc.date.available", "dc.date.updated",
                                              "dc.description.provenance", NULL};

typedef struct {
    const char *heading;
    metadata_values_t values; // of the row that is being written
} column_t;

typedef struct {
    arena_t *arena;
    separators_t separators;
    const char *const *ignored;
    ARRAY_OF(const stored_item_t *) items;
    ARRAY_OF(column_t *) columns;
    map_t by_heading;
    buffer_t *text;
    FILE *out;
} writing_t;

// NULL for a value that is not exported.
static column_t *column_of(writing_t *self, const metadata_value_t *value) {
    if (text_is_blank(value->text) || text_in(self->ignored, value->field->name))
        return NULL;
    self->text->size = 0;
    buffer_add_text(self->text, value->field->name);
    if (cell_language(value))
        buffer_format(self->text, "[%s]", value->language);
    column_t **column =
        (column_t **)map_place(&self->by_heading, self->arena, self->text->bytes, self->text->size);
    if (!*column) {
        *column = ARENA_NEW(self->arena, column_t);
        (*column)->heading = arena_copy(self->arena, self->text->bytes, self->text->size);
        *ARRAY_PUSH(self->arena, self->columns) = *column;
    }
    return *column;
}

static void collect(void *context, const stored_item_t *item) {
    writing_t *self = context;
    *ARRAY_PUSH(self->arena, self->items) = item;
    for (size_t i = 0; i < item->metadata.before.count; i++)
        column_of(self, &item->metadata.before.at[i]);
}

static void write_cell(writing_t *self, const metadata_values_t *values) {
    self->text->size = 0;
    cell_write(self->text, &self->separators, values);
    fputc(self->separators.cells, self->out);
    if (self->text->size)
        csv_fwrite(self->out, self->text->bytes, self->text->size);
}

static void write_headings(writing_t *self) {
    fprintf(self->out, "id%ccollection", self->separators.cells);
    for (size_t i = 0; i < self->columns.count; i++) {
        const char *heading = self->columns.at[i]->heading;
        // DSpace writes them bare, but a language is a user's text too.
        if (*heading >= 'a' && !strpbrk(heading, "\",;#\t\r\n"))
            fprintf(self->out, "%c%s", self->separators.cells, heading);
        else
            write_cell(self, &(metadata_values_t){&(metadata_value_t){.text = heading}, 1});
    }
    fputc('\n', self->out);
}

static void write_row(writing_t *self, const stored_item_t *item) {
    fprintf(self->out, "\"%s\"", item->metadata.id);
    metadata_values_t collections = {0};
    for (size_t i = 0; i < item->collection_names.count; i++)
        ARRAY_PUSH(self->arena, collections)->text = item->collection_names.at[i];
    write_cell(self, &collections);
    for (size_t i = 0; i < item->metadata.before.count; i++) {
        column_t *column = column_of(self, &item->metadata.before.at[i]);
        if (column)
            *ARRAY_PUSH(self->arena, column->values) = item->metadata.before.at[i];
    }
    for (size_t i = 0; i < self->columns.count; i++) {
        write_cell(self, &self->columns.at[i]->values);
        self->columns.at[i]->values = (metadata_values_t){0};
    }
    fputc('\n', self->out);
}

static int compare_columns(const void *a, const void *b) {
    return strcmp((*(column_t *const *)a)->heading, (*(column_t *const *)b)->heading);
}

void export_csv(carrel_request_t *request, const texts_t *ids, FILE *out) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    const char *const *ignored = carrel_settings_list(settings, "bulkedit.ignore-on-export");
    writing_t self = {request->arena, cell_separators(settings), *ignored ? ignored : usually_ignored,
                      .text = buffer_in(request->arena), .out = out};
    stored_each(request, ids, "Reading items", collect, &self);
    if (carrel_failed(request))
        return;
    if (self.columns.count)
        qsort((void *)self.columns.at, self.columns.count, sizeof(void *), compare_columns);
    write_headings(&self);
    for (size_t i = 0; i < self.items.count; i++)
        write_row(&self, self.items.at[i]);
}
