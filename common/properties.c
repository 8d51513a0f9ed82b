// Parses the syntax of DSpace's .cfg files.
#include "common/properties.h"

#include "common/buffer.h"

#include <stdlib.h>
#include <utf8proc.h>

static const char blanks[] = " \t\f";

typedef struct {
    const char *at, *end;
    size_t line;
} reader_t;

static bool is_blank(char character) {
    return character && strchr(blanks, character);
}

// The next line without its end, which may be LF, CRLF or CR, and without blanks around it.
static const char *next_line(reader_t *reader, size_t *size) {
    while (reader->at < reader->end && is_blank(*reader->at))
        reader->at++;
    const char *start = reader->at;
    while (reader->at < reader->end && *reader->at != '\n' && *reader->at != '\r')
        reader->at++;
    for (*size = (size_t)(reader->at - start); *size && is_blank(start[*size - 1]);)
        --*size;
    if (reader->at < reader->end)
        reader->at += reader->end - reader->at > 1 && reader->at[0] == '\r' && reader->at[1] == '\n' ? 2 : 1;
    reader->line++;
    return start;
}

// Joins continued lines. As in DSpace, comments and empty lines may stand between them.
static size_t read_statement(reader_t *reader, buffer_t *statement) {
    size_t first_line = 0;
    statement->size = 0;
    while (reader->at < reader->end) {
        size_t size;
        const char *line = next_line(reader, &size);
        if (!size || *line == '#' || *line == '!')
            continue;
        first_line = first_line ? first_line : reader->line;
        size_t backslashes = 0;
        while (backslashes < size && line[size - 1 - backslashes] == '\\')
            backslashes++;
        buffer_add(statement, line, size - backslashes % 2);
        if (backslashes % 2 == 0)
            break;
    }
    return first_line;
}

static int32_t unicode_escape(const char *text) {
    if (!text_after(text, "\\u"))
        return -1;
    char digits[5] = {0};
    memcpy(digits, text + 2, strnlen(text + 2, 4));
    return strspn(digits, "0123456789abcdefABCDEF") == 4 ? (int32_t)strtol(digits, NULL, 16) : -1;
}

// Appends what the escape at `text` stands for, and returns its length.
static size_t add_escape(buffer_t *out, const char *text) {
    int32_t code = unicode_escape(text);
    if (code >= 0) {
        int32_t low = code >> 10 == 0xD800 >> 10 ? unicode_escape(text + 6) : -1;
        bool is_pair = low >= 0xDC00 && low <= 0xDFFF;
        if (is_pair)
            code = 0x10000 + ((code & 0x3FF) << 10) + (low & 0x3FF);
        code = code && utf8proc_codepoint_valid(code) ? code : 0xFFFD;
        out->size += (size_t)utf8proc_encode_char(code, (uint8_t *)buffer_reserve(out, 4));
        return is_pair ? 12 : 6;
    }
    static const char written[] = "tnrf\\,:=#! ";
    static const char meant[] = "\t\n\r\f\\,:=#! ";
    const char *known = text[1] ? strchr(written, text[1]) : NULL;
    buffer_add(out, known ? &meant[known - written] : text, 1); // a backslash before anything else stays
    return known ? 2 : 1;
}

static property_t with_value(arena_t *arena, const char *key, const char *value, bool has_escapes) {
    property_t property = {.key = key};
    buffer_t whole = {0};
    size_t part_start = 0;
    for (const char *at = value;; at++) {
        if (*at == '\\' && (has_escapes || at[1] == ',')) {
            at += add_escape(&whole, at) - 1;
            continue;
        }
        if (*at == ',' || !*at) {
            const char *part = text_trim(arena, buffer_text(&whole) + part_start, whole.size - part_start);
            if (*part)
                *ARRAY_PUSH(arena, property.values) = part;
            part_start = whole.size + 1;
        }
        if (!*at)
            break;
        buffer_add_char(&whole, *at);
    }
    property.whole = arena_copy(arena, whole.bytes, whole.size);
    buffer_free(&whole);
    return property;
}

property_t property_from_plain(arena_t *arena, const char *key, const char *value) {
    return with_value(arena, arena_copy_text(arena, key), value, false);
}

// A line that is pasted from a web page may have no-break spaces around its "=".
static const char *skip_blanks(const char *text) {
    for (text += strspn(text, blanks); text_after(text, "\xC2\xA0");)
        text += 2 + strspn(text + 2, blanks);
    return text;
}

static property_t parse_statement(arena_t *arena, const char *text) {
    buffer_t name = {0};
    while (*text && *text != '=' && *text != ':' && skip_blanks(text) == text) {
        if (*text == '\\')
            text += add_escape(&name, text);
        else
            buffer_add_char(&name, *text++);
    }
    const char *key = arena_copy(arena, name.bytes, name.size);
    buffer_free(&name);
    text = skip_blanks(text);
    text += *text == '=' || *text == ':';
    return with_value(arena, key, skip_blanks(text), true);
}

bool properties_parse(arena_t *arena, const char *text, size_t size, properties_t *properties,
                      size_t *bad_line) {
    reader_t reader = {.at = text, .end = text + size};
    buffer_t statement = {0};
    *bad_line = 0;
    for (size_t line; !*bad_line && (line = read_statement(&reader, &statement));) {
        if (text_is_utf8(statement.bytes, statement.size)) {
            property_t property = parse_statement(arena, buffer_text(&statement));
            property.line = line;
            *ARRAY_PUSH(arena, *properties) = property;
        } else {
            *bad_line = line;
        }
    }
    buffer_free(&statement);
    return !*bad_line;
}
