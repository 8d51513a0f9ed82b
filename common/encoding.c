// Turns a text file, as an editor saved it, into UTF-8.
#include "common/encoding.h"

#include <iconv.h>

bool encoding_convert(buffer_t *file, const char *from) {
    iconv_t converter = iconv_open("UTF-8", from);
    if ((intptr_t)converter == -1)
        return false;
    buffer_t converted = {0};
    size_t unread = file->size;
    size_t room = unread * 3; // no byte becomes more than three
    char *input = buffer_text(file);
    char *output = buffer_reserve(&converted, room);
    bool whole = iconv(converter, &input, &unread, &output, &room) != (size_t)-1;
    iconv_close(converter);
    converted.size = (size_t)(output - converted.bytes);
    buffer_free(whole ? file : &converted);
    if (whole)
        *file = converted;
    return whole;
}

static bool starts_with(const buffer_t *file, const char *bytes, size_t size) {
    return file->size >= size && memcmp(file->bytes, bytes, size) == 0;
}

static const char *wide_encoding(const buffer_t *file) {
    if (starts_with(file, "\xFF\xFE\0\0", 4))
        return "UTF-32LE";
    if (starts_with(file, "\0\0\xFE\xFF", 4))
        return "UTF-32BE";
    if (starts_with(file, "\xFF\xFE", 2) || (file->size > 1 && file->bytes[0] && !file->bytes[1]))
        return "UTF-16LE";
    if (starts_with(file, "\xFE\xFF", 2) || (file->size > 1 && !file->bytes[0] && file->bytes[1]))
        return "UTF-16BE";
    return NULL;
}

bool encoding_to_utf8(buffer_t *file) {
    const char *from = wide_encoding(file);
    if (from && !encoding_convert(file, from))
        return false;
    while (starts_with(file, "\xEF\xBB\xBF", 3)) {
        file->size -= 3;
        memmove(file->bytes, file->bytes + 3, file->size);
    }
    return true;
}
