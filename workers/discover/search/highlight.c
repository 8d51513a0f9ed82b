// Highlights hits.
#include "discover/search/highlight.h"

#include "discover/text/words.h"

#include <fnmatch.h>

typedef struct {
    size_t start, end;
} mark_t;

struct highlighter {
    arena_t *arena;
    const soughts_t *sought;
    stemmer_t *stemmer;
    ARRAY_OF(mark_t) marks; // of the current value
    buffer_t *out;
};

highlighter_t *highlighter_new(arena_t *arena, const soughts_t *sought) {
    highlighter_t *self = ARENA_NEW(arena, highlighter_t);
    *self = (highlighter_t){arena, sought, stemmer_new(arena), .out = buffer_in(arena)};
    return self;
}

// Stemming is slow, and changes no more than the last two letters of what it keeps.
static bool could_have_stem(const word_t *word, const char *stem) {
    size_t size = strlen(stem);
    return *stem == *word->text && (size < 3 || strncmp(stem, word->text, size - 2) == 0);
}

static bool is_sought(highlighter_t *self, const word_t *word) {
    for (const sought_t *sought = self->sought->at; sought < self->sought->at + self->sought->count; sought++)
        if (sought->is_pattern
                ? fnmatch(sought->text, word->text, 0) == 0
                : could_have_stem(word, sought->text) &&
                      text_equal(stemmer_stem(self->stemmer, word->text, word->size), sought->text))
            return true;
    return false;
}

static void mark_word(void *context, const word_t *word) {
    highlighter_t *self = context;
    if (!is_sought(self, word))
        return;
    mark_t mark = {word->start, word->end};
    for (; self->marks.count && self->marks.at[self->marks.count - 1].end >= mark.start;
         self->marks.count--) {
        const mark_t *last = &self->marks.at[self->marks.count - 1];
        mark = (mark_t){last->start < mark.start ? last->start : mark.start,
                        last->end > mark.end ? last->end : mark.end};
    }
    *ARRAY_PUSH(self->arena, self->marks) = mark;
}

static void add_escaped(buffer_t *out, const char *text, size_t start, size_t end) {
    static const char special[] = "&<>\"'";
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#x27;"};
    for (size_t at = start; at < end;) {
        size_t plain = strcspn(text + at, special);
        plain = plain < end - at ? plain : end - at;
        buffer_add(out, text + at, plain);
        at += plain;
        if (at < end)
            buffer_add_text(out, entities[strchr(special, text[at++]) - special]);
    }
}

// Moves from `at` towards `limit` to the nearest space, or else to the start of a character.
static size_t boundary(const char *text, size_t at, size_t limit) {
    for (size_t space = at; space != limit; space = space < limit ? space + 1 : space - 1)
        if (text[space] == ' ')
            return space + (at < limit);
    while (at != limit && (text[at] & 0xc0) == 0x80)
        at = at < limit ? at + 1 : at - 1;
    return at;
}

void highlighter_quote(highlighter_t *self, const char *value, size_t size, size_t most, texts_t *passages) {
    size_t length = strlen(value);
    self->marks.count = 0;
    words_each(value, length, mark_word, self);
    size = size && size < length ? size : length;
    for (size_t next = 0, at = 0; next < self->marks.count && passages->count < most;) {
        const mark_t *first = &self->marks.at[next];
        if (size < length && first->start > at + size / 3)
            at = boundary(value, first->start - size / 3, first->start);
        size_t end = at + size >= length      ? length
                     : at + size > first->end ? boundary(value, at + size, first->end)
                                              : first->end;
        self->out->size = 0;
        for (; next < self->marks.count && self->marks.at[next].start < end;
             at = self->marks.at[next++].end) {
            add_escaped(self->out, value, at, self->marks.at[next].start);
            buffer_add_text(self->out, "<em>");
            add_escaped(self->out, value, self->marks.at[next].start, self->marks.at[next].end);
            buffer_add_text(self->out, "</em>");
        }
        add_escaped(self->out, value, at, end);
        at = at > end ? at : end;
        *ARRAY_PUSH(self->arena, *passages) = text_trim(self->arena, self->out->bytes, self->out->size);
    }
}
