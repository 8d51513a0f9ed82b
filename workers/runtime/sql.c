// Turns SQL with macros and named values into SQL that PostgreSQL takes.
#include "runtime/sql.h"

#include "common/hex.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdlib.h>

enum { DEEPEST_MACRO = 24, LARGEST_STATEMENT = 1024 * 1024 };

typedef struct {
    arena_t *arena;
    buffer_t out;
    sql_t sql;
    size_t count;
    sql_macro_t *macro;
    void *context;
} expansion_t;

// The length of the name, if a macro starts here.
static size_t macro_name_size(const char *text) {
    size_t size = *text == '@' ? strspn(text + 1, "abcdefghijklmnopqrstuvwxyz_") : 0;
    return size && text[size + 1] == '(' ? size : 0;
}

bool sql_has_macros(const char *text) {
    while ((text = strchr(text, '@')) && !macro_name_size(text))
        text++;
    return text != NULL;
}

// The length of the quoted string or name that starts here, or else 1.
static size_t token_size(const char *text) {
    if (*text != '\'' && *text != '"')
        return 1;
    const char *end = strchr(text + 1, *text);
    return end ? (size_t)(end - text) + 1 : strlen(text);
}

// Reads the arguments that follow an opening bracket. Returns what follows the closing one, or NULL.
static const char *read_arguments(arena_t *arena, const char *text, texts_t *arguments) {
    const char *start = text;
    for (int depth = 0; *text; text += token_size(text)) {
        if (depth == 0 && (*text == ',' || *text == ')')) {
            const char *argument = text_trim(arena, start, (size_t)(text - start));
            if (*argument)
                *ARRAY_PUSH(arena, *arguments) = argument;
            if (*text == ')')
                return text + 1;
            start = text + 1;
        }
        depth += (*text == '(' || *text == '[') - (*text == ')' || *text == ']');
    }
    return NULL;
}

static void add_placeholder(expansion_t *self, size_t number, const char *after) {
    if (number < 1 || number > SQL_MOST_VALUES) {
        self->sql.problem = "it has too many values";
        return;
    }
    uint64_t bit = UINT64_C(1) << (number - 1);
    if (!(self->sql.used & bit) && text_after(after, "::uuid[]"))
        self->sql.uuid_arrays |= bit;
    self->sql.used |= bit;
    buffer_format(&self->out, "$%zu", number);
}

static void add_named_value(expansion_t *self, const char *name, const char *after) {
    size_t index = 0;
    while (index < self->sql.names.count && !text_equal(self->sql.names.at[index], name))
        index++;
    if (index == self->sql.names.count)
        *ARRAY_PUSH(self->arena, self->sql.names) = name;
    add_placeholder(self, self->count + index + 1, after);
}

static void expand(expansion_t *self, const char *text, int depth);

static const char *expand_macro(expansion_t *self, const char *text, int depth) {
    const char *name = arena_copy(self->arena, text + 1, macro_name_size(text));
    texts_t arguments = {0};
    const char *rest = read_arguments(self->arena, text + strlen(name) + 2, &arguments);
    const char *body = rest && depth < DEEPEST_MACRO ? self->macro(self->context, name, &arguments) : NULL;
    if (!body) {
        self->sql.problem = arena_format(self->arena, "@%s is not a macro with these arguments", name);
        return "";
    }
    expand(self, body, depth + 1);
    return rest;
}

static void expand(expansion_t *self, const char *text, int depth) {
    while (*text && !self->sql.problem) {
        if (self->out.size > LARGEST_STATEMENT) {
            self->sql.problem = "it is too long";
        } else if (macro_name_size(text)) {
            text = expand_macro(self, text, depth);
        } else if (text_after(text, "${") && strchr(text, '}')) {
            size_t size = strcspn(text, "}");
            add_named_value(self, arena_copy(self->arena, text + 2, size - 2), text + size + 1);
            text += size + 1;
        } else if (*text == '$' && isdigit((unsigned char)text[1])) {
            size_t number = strtoul(text + 1, (char **)&text, 10);
            add_placeholder(self, number, text);
            if (number > self->count)
                self->sql.problem = arena_format(self->arena, "it has no value for $%zu", number);
        } else {
            size_t size = token_size(text);
            buffer_add(&self->out, text, size);
            text += size;
        }
    }
}

sql_t sql_expand(arena_t *arena, const char *text, size_t count, sql_macro_t *macro, void *context) {
    expansion_t self = {.arena = arena, .count = count, .macro = macro, .context = context};
    if (count > SQL_MOST_VALUES)
        self.sql.problem = "it has too many values";
    expand(&self, text, 0);
    if (!self.sql.problem)
        self.sql.text = arena_copy(arena, self.out.bytes, self.out.size);
    buffer_free(&self.out);
    return self.sql;
}

const char *sql_array(arena_t *arena, const char *const *texts, size_t count) {
    buffer_t *out = buffer_in(arena);
    buffer_add_char(out, '{');
    for (size_t i = 0; i < count; i++) {
        buffer_add_text(out, i ? "," : "");
        buffer_add_text(out, texts[i] ? "\"" : "NULL");
        for (const char *at = texts[i]; at;) {
            size_t plain = strcspn(at, "\"\\");
            buffer_add(out, at, plain);
            if (at[plain])
                buffer_add_char(out, '\\');
            buffer_add(out, at[plain] ? at + plain : "\"", 1);
            at = at[plain] ? at + plain + 1 : NULL;
        }
    }
    buffer_add_char(out, '}');
    return buffer_text(out);
}

bool sql_pack_uuids(buffer_t *out, const char *array) {
    enum { UUID_OID = 2950 };
    size_t start = out->size;
    // Dimensions, whether it has nulls, the elements' type, their number, and the first index.
    uint32_t head[] = {htonl(1), 0, htonl(UUID_OID), 0, htonl(1)};
    buffer_add(out, head, sizeof head);
    uint32_t count = 0;
    const char *at = array;
    for (; *at == (count ? ',' : '{'); count++) {
        size_t quote = at[1] == '"';
        unsigned char uuid[UUID_BYTES];
        if (!hex_read_uuid(at + 1 + quote, uuid) || (quote && at[1 + quote + UUID_CHARACTERS] != '"'))
            break;
        buffer_add(out, &(uint32_t){htonl(UUID_BYTES)}, sizeof(uint32_t));
        buffer_add(out, uuid, sizeof uuid);
        at += 1 + UUID_CHARACTERS + 2 * quote;
    }
    head[3] = htonl(count);
    memcpy(out->bytes + start, head, sizeof head);
    bool is_whole = count && text_equal(at, "}");
    out->size = is_whole ? out->size : start;
    return is_whole;
}
