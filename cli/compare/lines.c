// Reads the lines of a log or a list, however it is compressed or encoded.
#include "cli/compare/lines.h"

#include "common/encoding.h"
#include "common/log.h"
#include "common/text.h"

#include <archive.h>
#include <errno.h>

enum { BLOCK_BYTES = 64 * 1024, LONGEST_LINE = 64 * 1024, LARGEST_WIDE_FILE = 256 * 1024 * 1024 };

typedef struct {
    struct archive *archive;
    const char *name;
    line_taker_t *take;
    void *context;
    buffer_t block, line;
    bool has_stopped;
} reader_t;

static bool fail(const reader_t *self) {
    int number = archive_errno(self->archive);
    bool is_of_file = number == ENOENT || number == EACCES || number == EISDIR;
    const char *cause = is_of_file ? strerror(number) : archive_error_string(self->archive);
    log_error("cannot read %s: %s", self->name, cause ? cause : "it ends too early");
    return false;
}

// Appends to the block. The number of bytes, 0 at the end, or less after an error.
static ssize_t read_more(reader_t *self) {
    ssize_t size = archive_read_data(self->archive, buffer_reserve(&self->block, BLOCK_BYTES), BLOCK_BYTES);
    self->block.size += size > 0 ? (size_t)size : 0;
    return size;
}

static void end_line(reader_t *self) {
    const char *text = buffer_text(&self->line);
    const char *after_mark = text_after(text, "\xef\xbb\xbf");
    if (self->line.size && self->line.size <= LONGEST_LINE && !self->has_stopped)
        self->has_stopped = !self->take(self->context, after_mark ? after_mark : text);
    self->line.size = 0;
}

// A log that was cut while it was open starts with NULs, so those end a line too.
static void split_block(reader_t *self) {
    for (size_t i = 0; i < self->block.size; i++) {
        char byte = self->block.bytes[i];
        if (byte == '\n' || byte == '\r' || byte == '\0')
            end_line(self);
        else if (self->line.size <= LONGEST_LINE)
            buffer_add_char(&self->line, byte);
    }
    self->block.size = 0;
}

// UTF-16 or UTF-32, as Windows saves text.
static bool is_wide(const buffer_t *start) {
    return start->size >= 4 && memcmp(start->bytes, "\0\0\0\0", 4) != 0 && memchr(start->bytes, 0, 4);
}

static bool convert_whole(reader_t *self) {
    ssize_t size;
    while ((size = read_more(self)) > 0 && self->block.size <= LARGEST_WIDE_FILE)
        continue;
    if (size < 0)
        return fail(self);
    if (size == 0 && encoding_to_utf8(&self->block))
        return true;
    log_error("%s is not text, or is UTF-16 of more than 256 MB; save it as UTF-8", self->name);
    return false;
}

static bool read_all(reader_t *self) {
    struct archive_entry *entry;
    int status = archive_read_next_header(self->archive, &entry);
    if (status == ARCHIVE_EOF)
        return true;
    ssize_t size = status == ARCHIVE_OK ? read_more(self) : -1;
    if (size > 0 && is_wide(&self->block)) {
        if (!convert_whole(self))
            return false;
        size = 0;
    }
    for (split_block(self); size > 0 && !self->has_stopped; split_block(self))
        size = read_more(self);
    if (size < 0)
        return fail(self);
    end_line(self);
    return true;
}

bool lines_read(const char *path, line_taker_t *take, void *context) {
    bool is_input = text_equal(path, "-");
    reader_t reader = {archive_read_new(), is_input ? "standard input" : path, take, context};
    archive_read_support_filter_gzip(reader.archive);
    archive_read_support_filter_bzip2(reader.archive);
    archive_read_support_filter_xz(reader.archive);
    archive_read_support_filter_zstd(reader.archive);
    archive_read_support_format_raw(reader.archive);
    archive_read_support_format_empty(reader.archive);
    bool is_read =
        archive_read_open_filename(reader.archive, is_input ? NULL : path, BLOCK_BYTES) == ARCHIVE_OK
            ? read_all(&reader)
            : fail(&reader);
    archive_read_free(reader.archive);
    buffer_free(&reader.block);
    buffer_free(&reader.line);
    return is_read;
}
