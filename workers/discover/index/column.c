// Derives the entries of facets and browse lists.
#include "discover/index/column.h"

#include "discover/text/dates.h"
#include "discover/text/fold.h"

#include <stdlib.h>

void column_key_prefix(const column_t *self, const char *text, buffer_t *key) {
    if (self->shape == COLUMN_BROWSE_TITLE)
        text = fold_skip_punctuation(text);
    if (self->shape == COLUMN_BROWSE || self->shape == COLUMN_BROWSE_TITLE)
        fold_accents(key, text, strlen(text));
    else
        fold_case(key, text, strlen(text));
}

static void entry_key(const void *context, uint32_t entry, buffer_t *key) {
    const column_t *self = context;
    const char *text = dictionary_text(&self->entries, entry);
    const char *authority = dictionary_authority(&self->entries, entry);
    if (self->shape == COLUMN_DATE)
        date_instant(key, text);
    else
        column_key_prefix(self, text, key);
    buffer_add_char(key, '\n');
    buffer_add(key, text, strlen(text) + 1);
    buffer_add_text(key, authority ? authority : "");
}

column_t *column_new(column_shape_t shape, const filter_t *filter) {
    column_t *self = memory_zeroed(sizeof *self);
    *self = (column_t){shape, filter, .order = {entry_key, self, .keeps_ranks = true}};
    *VECTOR_PUSH(self->starts) = 0;
    return self;
}

void column_destroy(column_t *self) {
    dictionary_free(&self->entries);
    ordering_free(&self->order);
    free(self->starts.at);
    free(self->held.at);
    free(self);
}

const char *branch_start(const filter_t *filter, const char *value) {
    const char *split = filter->skips_first_level ? strstr(value, filter->splitter) : NULL;
    const char *rest = split ? split + strlen(filter->splitter) : "";
    return text_is_blank(rest) ? value : rest;
}

// The entry for a value, or NO_SLOT if it gives none.
static uint32_t entry_for(column_t *self, const dictionary_t *values, uint32_t value, buffer_t *scratch) {
    const char *text = dictionary_text(values, value);
    const char *authority = dictionary_authority(values, value);
    scratch->size = 0;
    if ((self->shape == COLUMN_YEAR || self->shape == COLUMN_DATE) && !date_instant(scratch, text))
        return NO_SLOT;
    if (self->shape == COLUMN_YEAR)
        return dictionary_add(&self->entries, scratch->bytes, DATE_YEAR_SIZE, NULL);
    const char *end = NULL;
    if (self->shape == COLUMN_BRANCH) {
        text = branch_start(self->filter, text);
        end = strstr(text, self->filter->splitter);
        authority = NULL;
    }
    end = end ? end : text + strlen(text);
    while (text < end && (unsigned char)*text <= ' ')
        text++;
    while (text < end && (unsigned char)end[-1] <= ' ')
        end--;
    return text < end ? dictionary_add(&self->entries, text, (size_t)(end - text), authority) : NO_SLOT;
}

static int compare_numbers(const void *a, const void *b) {
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

// An item counts once for an entry, however often it has it.
static void close_slot(column_t *self) {
    size_t start = self->starts.at[self->starts.count - 1];
    if (self->held.count - start > 1) {
        qsort(self->held.at + start, self->held.count - start, sizeof(uint32_t), compare_numbers);
        size_t kept = start + 1;
        for (size_t i = kept; i < self->held.count; i++)
            if (self->held.at[i] != self->held.at[kept - 1])
                self->held.at[kept++] = self->held.at[i];
        self->held.count = kept;
        self->has_several |= kept - start > 1;
    }
    *VECTOR_PUSH(self->starts) = (uint32_t)self->held.count;
}

void column_extend(column_t *self, const mirror_t *mirror, const field_numbers_t *fields) {
    uint32_t first_slot = (uint32_t)self->starts.count - 1;
    size_t *next_use = memory_zeroed((fields->count + 1) * sizeof *next_use);
    for (size_t i = 0; i < fields->count; i++)
        next_use[i] = mirror_first_use(mirror_field(mirror, fields->at[i]), first_slot);
    buffer_t scratch = {0};
    for (uint32_t slot = first_slot; slot < mirror->documents.count; slot++) {
        for (size_t i = 0; i < fields->count; i++) {
            const mirror_field_t *field = mirror_field(mirror, fields->at[i]);
            for (; next_use[i] < field->uses.count && field->uses.at[next_use[i]].slot == slot;
                 next_use[i]++) {
                uint32_t entry =
                    mirror->kinds.at[slot] == DOCUMENT_ITEM
                        ? entry_for(self, &field->values, field->uses.at[next_use[i]].value, &scratch)
                        : NO_SLOT;
                if (entry != NO_SLOT)
                    *VECTOR_PUSH(self->held) = entry;
            }
        }
        close_slot(self);
    }
    for (size_t i = 0; i < COLUMN_SLACK; i++)
        *VECTOR_PUSH(self->held) = 0;
    self->held.count -= COLUMN_SLACK;
    buffer_free(&scratch);
    free(next_use);
    ordering_extend(&self->order, dictionary_count(&self->entries));
}
