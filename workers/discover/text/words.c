// Splits text into words.
#include "discover/text/words.h"

#include "common/memory.h"
#include "common/text.h"
#include "discover/text/fold.h"

#include <inttypes.h>
#include <libstemmer.h>
#include <stdlib.h>
#include <utf8proc.h>
#include <xxhash.h>

enum { LONGEST_WORD = 100, LONGEST_COMMON_WORD = 5 };

typedef enum { SPACE, PUNCTUATION, MARK, UPPER, LOWER, DIGIT, UNSPACED } class_t;

static const struct {
    int32_t first, last;
} unspaced_scripts[] = {{0xe00, 0xeff},   {0xf00, 0x109f},  {0x1780, 0x17ff},
                        {0x3005, 0x30ff}, {0x3400, 0x9fff}, {0xac00, 0xd7af},
                        {0xf900, 0xfaff}, {0xff66, 0xff9f}, {0x20000, 0x3ffff}};

static const char common_words[] =
    " a an and are as at be but by for if in into is it no not of on or s such t "
    "that the their then there these they this to was will with ";

typedef struct {
    const char *text;
    size_t size;
    word_sink_t *sink;
    void *context;
    buffer_t folded;
    unsigned position;
    size_t words_since_space;
    // The words of one kind since the last space, to be indexed as one too.
    struct {
        buffer_t text;
        size_t start, end, words;
        unsigned position;
        bool has_digits;
    } joined;
} splitter_t;

static class_t class_of_other(int32_t character) {
    utf8proc_category_t category = utf8proc_category(character);
    if (category >= UTF8PROC_CATEGORY_MN && category <= UTF8PROC_CATEGORY_ME)
        return MARK;
    if (category == UTF8PROC_CATEGORY_CF) // a soft hyphen or a joiner, unless it is a zero-width space
        return character == 0x200b ? SPACE : MARK;
    if (category >= UTF8PROC_CATEGORY_ZS && category <= UTF8PROC_CATEGORY_CC)
        return SPACE;
    if (category == UTF8PROC_CATEGORY_ND || category == UTF8PROC_CATEGORY_NO)
        return DIGIT;
    if (category != UTF8PROC_CATEGORY_NL &&
        (category < UTF8PROC_CATEGORY_LU || category > UTF8PROC_CATEGORY_LO))
        return PUNCTUATION;
    for (size_t i = 0; i < COUNT_OF(unspaced_scripts); i++)
        if (character >= unspaced_scripts[i].first && character <= unspaced_scripts[i].last)
            return UNSPACED;
    return category == UTF8PROC_CATEGORY_LU ? UPPER : LOWER;
}

// The class of the character at `*at`, which moves past it. The end of the text is a space.
static inline class_t next(const splitter_t *self, size_t *at) {
    if (*at >= self->size)
        return SPACE;
    int32_t character = (unsigned char)self->text[*at];
    if (character >= 0x80) {
        *at += fold_read(self->text + *at, self->size - *at, &character);
        return class_of_other(character);
    }
    ++*at;
    if (character >= 'a' && character <= 'z')
        return LOWER;
    if (character >= 'A' && character <= 'Z')
        return UPPER;
    if (character >= '0' && character <= '9')
        return DIGIT;
    return character <= ' ' ? SPACE : PUNCTUATION;
}

static bool is_letter(class_t class) {
    return class == UPPER || class == LOWER;
}

static void emit(splitter_t *self, buffer_t *text, word_t word) {
    word.size = text->size;
    while (word.size > LONGEST_WORD || (word.size < text->size && (text->bytes[word.size] & 0xc0) == 0x80))
        word.size--;
    text->size = word.size;
    word.text = buffer_text(text);
    if (word.size)
        self->sink(self->context, &word);
}

static buffer_t *fold_span(splitter_t *self, size_t start, size_t end) {
    self->folded.size = 0;
    fold_fully(&self->folded, self->text + start, end - start);
    return &self->folded;
}

static void end_joined(splitter_t *self) {
    if (self->joined.words > 1)
        emit(self, &self->joined.text,
             (word_t){.start = self->joined.start,
                      .end = self->joined.end,
                      .position = self->joined.position,
                      .is_variant = true});
    self->joined.words = self->joined.text.size = 0;
}

static void join(splitter_t *self, size_t start, size_t end, bool has_digits) {
    if (has_digits != self->joined.has_digits)
        end_joined(self);
    if (!self->joined.words++) {
        self->joined.start = start;
        self->joined.position = self->position;
        self->joined.has_digits = has_digits;
    }
    self->joined.end = end;
    buffer_add(&self->joined.text, self->folded.bytes, self->folded.size);
}

static bool is_common(const splitter_t *self, size_t end) {
    size_t size = self->folded.size;
    if (self->words_since_space || size > LONGEST_COMMON_WORD)
        return false;
    char spaced[LONGEST_COMMON_WORD + 3] = "       ";
    for (size_t i = 0; i < size; i++)
        spaced[i + 1] = self->folded.bytes[i];
    spaced[size + 2] = '\0';
    if (!strstr(common_words, spaced))
        return false;
    class_t class;
    while ((class = next(self, &end)) == PUNCTUATION)
        continue;
    return class == SPACE;
}

// "PowerPoint" is also found as "power" and as "point".
static void emit_humps(splitter_t *self, size_t start, size_t end) {
    class_t previous = UPPER;
    for (size_t at = start; start < end;) {
        size_t before = at;
        class_t class = before < end ? next(self, &at) : SPACE;
        if (class == SPACE || (class == UPPER && previous == LOWER)) {
            emit(self, fold_span(self, start, before),
                 (word_t){.start = start, .end = before, .position = self->position, .is_variant = true});
            start = before;
        }
        previous = class == MARK ? previous : class;
    }
}

// The end of an English "'s" at `at`, or `at` itself.
static size_t skip_possessive(const splitter_t *self, size_t at) {
    size_t left = self->size - at;
    size_t end = at + (left > 1 && self->text[at] == '\''                      ? 1
                       : left > 3 && memcmp(self->text + at, "\u2019", 3) == 0 ? 3
                                                                               : 0);
    if (end == at || (self->text[end] | 0x20) != 's')
        return at;
    size_t after = ++end;
    return next(self, &after) <= PUNCTUATION ? end : at;
}

// Takes the word whose first character, of that class, lies between `start` and `end`. Returns its end.
static size_t take_word(splitter_t *self, class_t first, size_t start, size_t end) {
    bool has_humps = false;
    class_t previous = first;
    for (size_t at = end;; end = at) {
        class_t class = next(self, &at);
        if (class != MARK && !(is_letter(first) ? is_letter(class) : first == DIGIT && class == DIGIT))
            break;
        has_humps |= class == UPPER && previous == LOWER;
        previous = class == MARK ? previous : class;
    }
    fold_span(self, start, end);
    if (first == UNSPACED)
        end_joined(self);
    else
        join(self, start, end, first == DIGIT);
    emit(self, &self->folded,
         (word_t){.start = start,
                  .end = end,
                  .position = self->position,
                  .is_common = is_common(self, end),
                  .is_unspaced = first == UNSPACED});
    if (has_humps)
        emit_humps(self, start, end);
    self->position++;
    self->words_since_space++;
    return is_letter(first) ? skip_possessive(self, end) : end;
}

unsigned words_each(const char *text, size_t size, word_sink_t *sink, void *context) {
    splitter_t self = {.text = text, .size = size, .sink = sink, .context = context};
    for (size_t at = 0; at < size;) {
        size_t start = at;
        class_t class = next(&self, &at);
        if (class > MARK) {
            at = take_word(&self, class, start, at);
        } else if (class == SPACE) {
            end_joined(&self);
            self.words_since_space = 0;
        }
    }
    end_joined(&self);
    buffer_free(&self.folded);
    buffer_free(&self.joined.text);
    return self.position;
}

static const char *bare_identifier(const char *text) {
    static const char *const schemes[] = {"doi:", "hdl:", "info:hdl/", "https://", "http://"};
    static const char *const resolvers[] = {"doi.org/", "hdl.handle.net/", "/handle/", "/items/"};
    const char *rest = NULL;
    for (size_t i = 0; i < COUNT_OF(schemes) && !rest; i++)
        rest = text_after(text, schemes[i]);
    for (size_t i = 0; i < COUNT_OF(resolvers) && text_after(text, "http") && rest; i++)
        if (strstr(rest, resolvers[i]))
            return strstr(rest, resolvers[i]) + strlen(resolvers[i]);
    return rest ? rest : text;
}

void words_whole(buffer_t *out, const char *text) {
    buffer_t folded = {0};
    fold_fully(&folded, text, strlen(text));
    char *bytes = buffer_text(&folded);
    size_t size = 0;
    for (size_t i = 0; i < folded.size; i++)
        if ((unsigned char)bytes[i] > ' ')
            bytes[size++] = bytes[i];
    bytes[size] = '\0';
    const char *bare = bare_identifier(bytes);
    buffer_format(out, "!%016" PRIx64, (uint64_t)XXH3_64bits(bare, strlen(bare)));
    buffer_free(&folded);
}

struct stemmer {
    struct sb_stemmer *snowball;
    buffer_t *stem;
};

static void delete_snowball(void *snowball) {
    sb_stemmer_delete(snowball);
}

stemmer_t *stemmer_new(arena_t *arena) {
    stemmer_t *self = ARENA_NEW(arena, stemmer_t);
    *self = (stemmer_t){sb_stemmer_new("english", "UTF_8"), buffer_in(arena)};
    if (!self->snowball)
        abort(); // out of memory
    arena_on_free(arena, delete_snowball, self->snowball);
    return self;
}

const char *stemmer_stem(stemmer_t *self, const char *word, size_t size) {
    const sb_symbol *stem = sb_stemmer_stem(self->snowball, (const sb_symbol *)word, (int)size);
    if (!stem)
        abort(); // out of memory
    self->stem->size = 0;
    buffer_add(self->stem, stem, (size_t)sb_stemmer_length(self->snowball));
    return buffer_text(self->stem);
}
