// The values of one field as one cell of DSpace's CSV.
#include "cli/transfer/cell.h"

#include "cli/transfer/input.h"
#include "repository/edit/values.h"

#include <inttypes.h>

separators_t cell_separators(const carrel_settings_t *settings) {
    const char *cells = carrel_settings_text(settings, "bulkedit.fieldseparator", ",");
    return (separators_t){.cells = (char)(text_equal(cells, "tab")         ? '\t'
                                          : text_equal(cells, "semicolon") ? ';'
                                          : text_equal(cells, "hash")      ? '#'
                                                                           : *cells),
                          .values = carrel_settings_text(settings, "bulkedit.valueseparator", "||"),
                          .authority = carrel_settings_text(settings, "bulkedit.authorityseparator", "::")};
}

// Apostrophes count as part of the formula's start, so that a text that has them gets one more to lose.
static bool looks_like_formula(const char *text) {
    text += strspn(text, "'");
    text += strspn(text, " \n");
    return *text && strchr("=+-@\t\r", *text);
}

// Appends what follows the text of a value.
static void add_authority(buffer_t *out, const separators_t *separators, const metadata_value_t *value) {
    if (!text_is_blank(value->authority))
        buffer_format(out, "%s%s%s%" PRId64, separators->authority, value->authority, separators->authority,
                      value->confidence == CONFIDENCE_UNSET ? CONFIDENCE_ACCEPTED : value->confidence);
}

void cell_write(buffer_t *out, const separators_t *separators, const metadata_values_t *values) {
    for (size_t i = 0; i < values->count; i++) {
        const metadata_value_t *value = &values->at[i];
        buffer_add_text(out, i ? separators->values : looks_like_formula(value->text) ? "'" : "");
        buffer_add_text(out, value->text);
        add_authority(out, separators, value);
    }
}

// As text_after(), where each of the prefix's line ends is a "\n" in the text.
static const char *after_lines(const char *text, const char *prefix) {
    for (; *prefix; prefix++, text++) {
        size_t returns = strspn(prefix, "\r");
        if (returns && returns <= 2 && prefix[returns] == '\n')
            prefix += returns;
        if (*text != (*prefix == '\r' ? '\n' : *prefix))
            return NULL;
    }
    return text;
}

typedef struct {
    arena_t *arena;
    const separators_t *separators;
    const metadata_values_t *stored;
    size_t expected; // values mostly come in their stored order
    metadata_values_t values;
} reading_t;

// Takes a stored value that the text starts with, and returns what follows it; NULL if there is none.
static const char *take_stored(reading_t *self, const char *text) {
    for (size_t tried = 0; tried < self->stored->count; tried++) {
        size_t index = (self->expected + tried) % self->stored->count;
        const metadata_value_t *value = &self->stored->at[index];
        const char *rest = after_lines(text, value->text);
        if (rest && value->authority) {
            buffer_t *authority = buffer_in(self->arena);
            add_authority(authority, self->separators, value);
            rest = text_after(rest, buffer_text(authority));
        }
        if (rest && (!*rest || text_after(rest, self->separators->values))) {
            *ARRAY_PUSH(self->arena, self->values) = *value;
            self->expected = index + 1;
            return rest;
        }
    }
    return NULL;
}

// Cuts a text at its last separator, and returns what followed that; NULL if it has none.
static const char *cut_last(char *text, const char *separator) {
    char *last = NULL;
    for (char *at = text; (at = strstr(at, separator)); at++)
        last = at;
    if (last)
        *last = '\0';
    return last ? last + strlen(separator) : NULL;
}

// "::" also parts the levels of a subject, so it only counts if a confidence ends the value.
static void split_authority(const reading_t *self, metadata_value_t *value, bool is_controlled) {
    const char *separator = self->separators->authority;
    if (!strstr(value->text, separator))
        return;
    char *text = arena_copy_text(self->arena, value->text);
    const char *authority = cut_last(text, separator);
    int64_t confidence = 0;
    bool is_confidence = text_to_integer(authority, &confidence) && strstr(text, separator) &&
                         (confidence == CONFIDENCE_UNSET ||
                          (confidence >= 0 && confidence <= CONFIDENCE_ACCEPTED && confidence % 100 == 0));
    if (!is_confidence && !is_controlled)
        return;
    value->authority = is_confidence ? cut_last(text, separator) : authority;
    value->confidence = is_confidence ? confidence : CONFIDENCE_ACCEPTED;
    char *head = arena_copy_text(self->arena, text);
    if (text_equal(cut_last(head, separator), "virtual")) {
        value->authority = arena_format(self->arena, "virtual::%s", value->authority);
        text = head;
    }
    value->text = input_trim(self->arena, text);
}

static const char *take_new(reading_t *self, const char *text, const metadata_value_t *model,
                            bool is_controlled) {
    const char *end = strstr(text, self->separators->values);
    metadata_value_t value = *model;
    value.text = end ? arena_copy(self->arena, text, (size_t)(end - text)) : text;
    value.text = input_trim(self->arena, values_clean(self->arena, value.text));
    if (!take_stored(self, value.text)) {
        split_authority(self, &value, is_controlled);
        if (*value.text)
            *ARRAY_PUSH(self->arena, self->values) = value;
    }
    return end ? end : "";
}

metadata_values_t cell_read(arena_t *arena, const separators_t *separators, const char *cell,
                            const metadata_values_t *stored, const metadata_value_t *model,
                            bool is_controlled) {
    reading_t self = {arena, separators, stored};
    bool is_guarded = *cell == '\'' && looks_like_formula(cell);
    for (const char *text = cell; text && *text; is_guarded = false) {
        const char *rest = take_stored(&self, text + is_guarded);
        if (!rest && is_guarded)
            rest = take_stored(&self, text); // DSpace guards nothing
        text = text_after(rest ? rest : take_new(&self, text + is_guarded, model, is_controlled),
                          separators->values);
    }
    return self.values;
}

const char *cell_language(const metadata_value_t *value) {
    return text_is_blank(value->language) || text_equal(value->language, "*") ? NULL : value->language;
}
