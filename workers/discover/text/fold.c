// Folds case and accents.
#include "discover/text/fold.h"

#include "common/memory.h"

#include <utf8proc.h>

enum { LONGEST_DECOMPOSITION = 32 };

// Letters that Unicode does not decompose, in lower case, and the plain letters that people type for them.
static const struct {
    int32_t letter;
    const char *plain;
} spellings[] = {{0xe6, "ae"},   {0xf0, "d"},    {0xf8, "o"},   {0xfe, "th"},  {0x111, "d"},  {0x127, "h"},
                 {0x131, "i"},   {0x142, "l"},   {0x14b, "n"},  {0x153, "oe"}, {0x167, "t"},  {0x1e5, "g"},
                 {0x2010, "-"},  {0x2012, "-"},  {0x2013, "-"}, {0x2014, "-"}, {0x2018, "'"}, {0x2019, "'"},
                 {0x201c, "\""}, {0x201d, "\""}, {0x2212, "-"}};

size_t fold_read(const char *text, size_t size, int32_t *character) {
    *character = (unsigned char)*text;
    if (*character < 0x80)
        return 1;
    utf8proc_ssize_t used = utf8proc_iterate((const uint8_t *)text, (utf8proc_ssize_t)size, character);
    if (used > 0)
        return (size_t)used;
    *character = 0xfffd;
    return 1;
}

static void add_character(buffer_t *out, int32_t character) {
    out->size += (size_t)utf8proc_encode_char(character, (uint8_t *)buffer_reserve(out, 4));
}

static bool is_latin_accent(int32_t character) {
    return character >= 0x300 && character <= 0x36f;
}

// Hebrew and Arabic vowel points are optional in writing. The marks of Indic scripts and Thai are not.
static bool is_optional_mark(int32_t character) {
    return is_latin_accent(character) ||
           (character >= 0x590 && character < 0x700 && utf8proc_category(character) == UTF8PROC_CATEGORY_MN);
}

static void add_fully(buffer_t *out, int32_t character) {
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (spellings[i].letter == character) {
            buffer_add_text(out, spellings[i].plain);
            return;
        }
    if (!is_optional_mark(character))
        add_character(out, character);
}

static void add_unaccented(buffer_t *out, int32_t character) {
    if (!is_latin_accent(character))
        add_character(out, utf8proc_tolower(character));
}

static void add_lower(buffer_t *out, int32_t character) {
    add_character(out, utf8proc_tolower(character));
}

static void fold(buffer_t *out, const char *text, size_t size, int options,
                 void (*add)(buffer_t *, int32_t)) {
    for (size_t at = 0; at < size;) {
        int32_t character;
        at += fold_read(text + at, size - at, &character);
        if (character < 0x80) {
            buffer_add_char(out, (char)(character >= 'A' && character <= 'Z' ? character + 32 : character));
            continue;
        }
        int32_t parts[LONGEST_DECOMPOSITION];
        utf8proc_ssize_t count = utf8proc_decompose_char(character, parts, LONGEST_DECOMPOSITION,
                                                         (utf8proc_option_t)options, NULL);
        for (utf8proc_ssize_t i = 0; i < count && count <= LONGEST_DECOMPOSITION; i++)
            add(out, parts[i]);
    }
}

void fold_fully(buffer_t *out, const char *text, size_t size) {
    fold(out, text, size, UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_IGNORE,
         add_fully);
}

void fold_accents(buffer_t *out, const char *text, size_t size) {
    fold(out, text, size, UTF8PROC_DECOMPOSE, add_unaccented);
}

void fold_case(buffer_t *out, const char *text, size_t size) {
    fold(out, text, size, 0, add_lower);
}

const char *fold_skip_punctuation(const char *text) {
    for (const char *end = text + strlen(text); text < end;) {
        int32_t character;
        size_t size = fold_read(text, (size_t)(end - text), &character);
        utf8proc_category_t category = utf8proc_category(character);
        if ((category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO) ||
            category == UTF8PROC_CATEGORY_ND)
            break;
        text += size;
    }
    return text;
}
