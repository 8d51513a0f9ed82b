// Writes down all that the multipart parser reports about a body that is fed to it in pieces of one size.
#ifndef TESTS_UNIT_MULTIPART_TRANSCRIPT_H
#define TESTS_UNIT_MULTIPART_TRANSCRIPT_H

#include "broker/multipart.h"
#include "common/buffer.h"

static inline void transcribe_part(void *transcript, const part_t *part) {
    buffer_format(transcript, "<%s|%s|%s>", part->name, part->filename ? part->filename : "-",
                  part->content_type ? part->content_type : "-");
}

static inline void transcribe_data(void *transcript, const char *bytes, size_t size) {
    buffer_add(transcript, bytes, size);
}

// The boundary is "cut". A problem comes last, after "!".
static inline buffer_t *transcript_of(arena_t *arena, const char *body, size_t size, size_t piece) {
    buffer_t *transcript = buffer_in(arena);
    multipart_t *parser = multipart_new(arena, "multipart/form-data; charset=x; Boundary=\"cut\"",
                                        (multipart_hooks_t){transcribe_part, transcribe_data, transcript});
    for (size_t at = 0; at < size; at += piece)
        multipart_feed(parser, body + at, size - at < piece ? size - at : piece);
    if (multipart_finish(parser))
        buffer_format(transcript, "!%s", multipart_finish(parser));
    buffer_text(transcript);
    return transcript;
}

#endif
