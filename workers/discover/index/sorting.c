// Orders slots by a field.
#include "discover/index/sorting.h"

#include "discover/text/dates.h"
#include "discover/text/fold.h"

#include <stdlib.h>

void sorting_key_prefix(const sorting_t *self, const char *text, buffer_t *key) {
    buffer_add_text(key, SORTING_PRESENT);
    text = self->form == KEY_TITLE ? fold_skip_punctuation(text) : text + strspn(text, " \t\r\n");
    size_t size = strlen(text);
    while (size && (unsigned char)text[size - 1] <= ' ')
        size--;
    if (self->form == KEY_TEXT || self->form == KEY_TITLE)
        fold_fully(key, text, size);
    else
        buffer_add(key, text, size);
}

static void add_date_key(const sorting_t *self, const char *text, buffer_t *key) {
    buffer_add_text(key, SORTING_PRESENT);
    if (text && date_instant(key, text))
        return;
    // Solr sorts search results without a date as if they had this one.
    if (self->form == KEY_DATE_OR_EPOCH)
        date_instant(key, "1970");
    else
        key->bytes[key->size - 1] = *SORTING_ABSENT;
}

static void slot_key(const void *context, uint32_t slot, buffer_t *key) {
    const sorting_t *self = context;
    const mirror_field_t *field = mirror_field(self->mirror, self->field);
    size_t use = mirror_first_use(field, slot);
    const char *text = use < field->uses.count && field->uses.at[use].slot == slot
                           ? dictionary_text(&field->values, field->uses.at[use].value)
                           : NULL;
    if (self->form == KEY_DATE || self->form == KEY_DATE_OR_EPOCH)
        add_date_key(self, text, key);
    else if (text)
        sorting_key_prefix(self, text, key);
    else
        buffer_add_text(key, SORTING_ABSENT);
    buffer_add_char(key, '\0');
    buffer_add(key, self->mirror->documents.at[slot].object, UUID_BYTES);
}

sorting_t *sorting_new(const mirror_t *mirror, uint32_t field, key_form_t form) {
    sorting_t *self = memory_zeroed(sizeof *self);
    *self = (sorting_t){mirror, field, form, {slot_key, self}};
    return self;
}

void sorting_destroy(sorting_t *self) {
    ordering_free(&self->order);
    free(self);
}

void sorting_extend(sorting_t *self) {
    ordering_extend(&self->order, self->mirror->documents.count);
    self->present = ordering_find(&self->order, SORTING_ABSENT, 1);
}
