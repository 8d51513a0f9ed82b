// Parses a multipart/form-data body as it arrives.
#include "broker/multipart.h"

#include "common/encoding.h"
#include "common/http.h"
#include "common/text.h"

#include <strings.h>

enum { LONGEST_BOUNDARY = 200, LONGEST_HEAD = 8 * 1024, MOST_PARTS = 100 };

typedef enum { IN_PREAMBLE, AT_BOUNDARY, IN_CONTENT, IN_EPILOGUE } state_t;

struct multipart {
    arena_t *arena;
    multipart_hooks_t hooks;
    const char *delimiter, *problem;
    buffer_t *pending; // what could not be judged yet
    state_t state;
    int parts;
};

// Reads the value at `*at`, quoted or not. Old browsers send Windows paths, so "\" escapes only itself and
// the quote.
static char *read_value(arena_t *arena, const char **at) {
    const char *start = *at += strspn(*at, " \t");
    if (*start != '"') {
        *at += strcspn(start, ";");
        return text_trim(arena, start, (size_t)(*at - start));
    }
    buffer_t *value = buffer_in(arena);
    for (++*at; **at && **at != '"'; ++*at) {
        *at += **at == '\\' && ((*at)[1] == '"' || (*at)[1] == '\\');
        buffer_add_char(value, **at);
    }
    return buffer_text(value);
}

// The first few parameters of a header's value, as in `form-data; name="file"`.
static pairs_t parameters_of(arena_t *arena, const char *header) {
    pairs_t parameters = {0};
    for (const char *at = header; (at = strchr(at, ';')) && parameters.count < 16;) {
        const char *name = ++at;
        at += strcspn(at, "=;");
        if (*at != '=')
            continue;
        name = text_trim(arena, name, (size_t)(at++ - name));
        pairs_add(&parameters, arena, name, read_value(arena, &at));
    }
    return parameters;
}

bool multipart_is_form(const char *content_type) {
    static const char form[] = "multipart/form-data";
    return content_type && strncasecmp(content_type, form, strlen(form)) == 0 &&
           strchr("; \t", content_type[strlen(form)]);
}

multipart_t *multipart_new(arena_t *arena, const char *content_type, multipart_hooks_t hooks) {
    pairs_t parameters = parameters_of(arena, content_type);
    const char *boundary = pairs_header(&parameters, "boundary");
    if (!boundary || !*boundary || strlen(boundary) > LONGEST_BOUNDARY)
        return NULL;
    multipart_t *self = ARENA_NEW(arena, multipart_t);
    *self =
        (multipart_t){arena, hooks, arena_format(arena, "\r\n--%s", boundary), .pending = buffer_in(arena)};
    buffer_add_text(self->pending, "\r\n"); // so that a boundary at the very start looks like any other
    return self;
}

// `filename*` is charset'language'name, with escapes (RFC 8187).
static const char *filename_of(arena_t *arena, const pairs_t *parameters) {
    const char *extended = pairs_header(parameters, "filename*");
    const char *quote = extended ? strchr(extended, '\'') : NULL;
    quote = quote ? strchr(quote + 1, '\'') : NULL;
    const char *decoded = quote ? url_decode(arena, quote + 1, strlen(quote + 1), false) : NULL;
    return decoded ? decoded : pairs_header(parameters, "filename");
}

static const char *begin_part(multipart_t *self, const char *bytes, size_t size) {
    if (++self->parts > MOST_PARTS)
        return "it has more than 100 parts";
    if (memchr(bytes, '\0', size))
        return "a part's headers hold a NUL";
    buffer_t *head = buffer_in(self->arena);
    buffer_add(head, bytes, size);
    if (!text_is_utf8(bytes, size) && !encoding_convert(head, "WINDOWS-1252"))
        return "a part's headers are not UTF-8";
    part_t part = {0};
    for (const char *line = buffer_text(head); *(line += strspn(line, "\r\n"));
         line += strcspn(line, "\r\n")) {
        if (!part.name && strncasecmp(line, "Content-Disposition:", strlen("Content-Disposition:")) == 0) {
            pairs_t parameters =
                parameters_of(self->arena, arena_copy(self->arena, line, strcspn(line, "\r\n")));
            part.name = pairs_header(&parameters, "name");
            part.filename = filename_of(self->arena, &parameters);
        } else if (strncasecmp(line, "Content-Type:", strlen("Content-Type:")) == 0) {
            const char *value = line + strlen("Content-Type:");
            part.content_type = text_trim(self->arena, value, strcspn(value, "\r\n"));
        }
    }
    if (!part.name)
        return "a part has no Content-Disposition with a name";
    self->hooks.begin(self->hooks.context, &part);
    return NULL;
}

// Each of these returns how many bytes it has dealt with, and 0 if it needs more.

static size_t read_head(multipart_t *self, const char *bytes, size_t size) {
    if (size < 2)
        return 0;
    if (bytes[0] == '-' && bytes[1] == '-') {
        self->state = IN_EPILOGUE;
        return size;
    }
    const char *end = memmem(bytes, size < LONGEST_HEAD ? size : LONGEST_HEAD, "\r\n\r\n", 4);
    if (!*bytes || !strchr("\r \t", *bytes))
        self->problem = *bytes == '\n' ? "its lines must end in CR LF" : "its boundary occurs inside a part";
    else if (end)
        self->problem = begin_part(self, bytes, (size_t)(end - bytes));
    else if (size >= LONGEST_HEAD)
        self->problem = "a part's headers are longer than 8 kB";
    if (!end)
        return 0;
    self->state = IN_CONTENT;
    return (size_t)(end - bytes) + 4;
}

static size_t read_content(multipart_t *self, const char *bytes, size_t size) {
    size_t length = strlen(self->delimiter);
    const char *found = memmem(bytes, size, self->delimiter, length);
    size_t content = found ? (size_t)(found - bytes) : size >= length ? size - length + 1 : 0;
    if (content && self->state == IN_CONTENT)
        self->hooks.data(self->hooks.context, bytes, content);
    if (found)
        self->state = AT_BOUNDARY;
    return found ? content + length : content;
}

const char *multipart_feed(multipart_t *self, const char *bytes, size_t size) {
    if (self->problem || self->state == IN_EPILOGUE)
        return self->problem;
    buffer_t *pending = self->pending;
    buffer_add(pending, bytes, size);
    size_t done = 0;
    for (size_t step = 1; step && !self->problem && self->state != IN_EPILOGUE; done += step)
        step = (self->state == AT_BOUNDARY ? read_head : read_content)(self, pending->bytes + done,
                                                                       pending->size - done);
    pending->size -= done;
    memmove(pending->bytes, pending->bytes + done, pending->size);
    return self->problem;
}

const char *multipart_finish(const multipart_t *self) {
    if (self->problem || self->state == IN_EPILOGUE)
        return self->problem;
    return self->state == IN_PREAMBLE ? "the boundary that Content-Type names does not occur in it"
                                      : "it ends before its last boundary";
}
