// Decodes the text of an import's files, and collects what is wrong with them.
#include "cli/transfer/input.h"

#include "common/encoding.h"
#include "common/log.h"

#include <stdlib.h>
#include <utf8proc.h>

enum { LISTED_REPEATS = 50, EXCERPT_CHARACTERS = 80 };

typedef struct {
    size_t count, last; // the index of the last that is listed
} repeats_t;

bool input_problem(input_t *self, const char *where, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *what = arena_vformat(self->arena, format, arguments);
    va_end(arguments);
    self->problem_count++;
    repeats_t **repeats = (repeats_t **)map_place(&self->repeats, self->arena, what, strlen(what));
    if (!*repeats)
        *repeats = ARENA_NEW(self->arena, repeats_t);
    if (++(*repeats)->count > LISTED_REPEATS) {
        self->problems.at[(*repeats)->last].repeats++;
        return false;
    }
    (*repeats)->last = self->problems.count;
    *ARRAY_PUSH(self->arena, self->problems) = (problem_t){where, what};
    return false;
}

void input_log_problems(const input_t *self) {
    for (size_t i = 0; i < self->problems.count; i++) {
        const problem_t *problem = &self->problems.at[i];
        log_error("%s: %s", problem->where, problem->what);
        if (problem->repeats)
            log_error("the same holds in %zu more places", problem->repeats);
    }
}

static void unify_line_ends(buffer_t *file) {
    size_t size = 0;
    for (size_t i = 0; i < file->size; i++) {
        bool is_return = file->bytes[i] == '\r';
        file->bytes[size++] = (char)(is_return ? '\n' : file->bytes[i]);
        size_t next = i + 1;
        while (is_return && next < file->size && file->bytes[next] == '\r' && next < i + 2)
            next++; // a file that was converted to CRLF twice
        if (is_return && next < file->size && file->bytes[next] == '\n')
            i = next;
    }
    file->size = size - (size && file->bytes[size - 1] == '\x1A'); // the mark that DOS ends a file with
}

static size_t first_foreign_line(const char *text) {
    size_t line = 1;
    for (size_t size; text[size = strcspn(text, "\n")] && text_is_utf8(text, size); text += size + 1)
        line++;
    return line;
}

const char *input_decode(input_t *self, const char *where, buffer_t *file) {
    if (!encoding_to_utf8(file) || memchr(buffer_text(file), '\0', file->size)) {
        input_problem(self, where,
                      "this is not a text file, or it is cut short; save a spreadsheet as \"CSV UTF-8\"");
        return NULL;
    }
    bool is_foreign = !text_is_utf8(file->bytes, file->size);
    if (is_foreign && self->encoding && !encoding_convert(file, self->encoding)) {
        input_problem(self, where, "the text is not in the encoding %s that --encoding names",
                      self->encoding);
        return NULL;
    }
    unify_line_ends(file);
    if (!is_foreign || self->encoding)
        return buffer_text(file);
    input_problem(
        self, arena_format(self->arena, "%s, line %zu", where, first_foreign_line(buffer_text(file))),
        "the text is not UTF-8; save it as that, or name its encoding, as in --encoding windows-1252");
    return NULL;
}

// Reads the character at the start of a text, and returns its size. A broken byte reads as U+FFFD.
static size_t next_character(const char *text, utf8proc_int32_t *character) {
    utf8proc_ssize_t size =
        utf8proc_iterate((const utf8proc_uint8_t *)text, (utf8proc_ssize_t)strnlen(text, 4), character);
    if (size <= 0)
        *character = 0xFFFD;
    return size > 0 ? (size_t)size : 1;
}

const char *input_trim(arena_t *arena, const char *text) {
    const char *start = NULL;
    const char *end = text;
    for (const char *at = text; *at;) {
        utf8proc_int32_t character;
        const char *next = at + next_character(at, &character);
        if (character > ' ' && character != 0x200B && character != 0xFEFF &&
            (character < 0x80 || utf8proc_category(character) != UTF8PROC_CATEGORY_ZS)) {
            start = start ? start : at;
            end = next;
        }
        at = next;
    }
    return !start ? "" : *end ? arena_copy(arena, start, (size_t)(end - start)) : start;
}

const char *input_fold(arena_t *arena, const char *text) {
    char *folded = (char *)utf8proc_NFKC_Casefold((const utf8proc_uint8_t *)text);
    const char *copy = folded ? arena_copy_text(arena, folded) : text;
    free(folded);
    return copy;
}

const char *input_excerpt(arena_t *arena, const char *text) {
    char excerpt[4 * EXCERPT_CHARACTERS];
    size_t size = 0;
    for (size_t count = 0; text && *text && count < EXCERPT_CHARACTERS; count++) {
        utf8proc_int32_t character;
        text += next_character(text, &character);
        bool is_control = utf8proc_category(character) == UTF8PROC_CATEGORY_CC;
        size +=
            (size_t)utf8proc_encode_char(is_control ? ' ' : character, (utf8proc_uint8_t *)excerpt + size);
    }
    return arena_format(arena, "%.*s%s", (int)size, size ? excerpt : "", text && *text ? "..." : "");
}
