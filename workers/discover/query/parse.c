// Parses a query.
#include "discover/query/parse.h"

#include "common/text.h"

#include <stdlib.h>

#define SPACES " \t\r\n"

enum { LARGEST_SLOP = 90 }; // less than the gap between two values

static const char name_characters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-*";

typedef struct {
    arena_t *arena;
    const char *at;
    query_knows_t *knows;
    const void *context;
    int depth;
} parser_t;

static query_t *parse_group(parser_t *self, const char *field);

static bool is_space(char character) {
    return character && strchr(SPACES, character);
}

static void skip_spaces(parser_t *self) {
    self->at += strspn(self->at, SPACES);
}

static query_t *node(parser_t *self, query_t content) {
    query_t *query = ARENA_NEW(self->arena, query_t);
    *query = content;
    return query;
}

static const char *unescaped(parser_t *self, const char *start, const char *end) {
    char *text = arena_copy(self->arena, start, (size_t)(end - start));
    char *out = text;
    for (; start < end; start++)
        *out++ = *start == '\\' && start + 1 < end ? *++start : *start;
    *out = '\0';
    return text;
}

// The first of the characters that is not escaped, or the end.
static const char *find(const char *text, const char *characters) {
    for (; *text && !strchr(characters, *text); text++)
        text += *text == '\\' && text[1];
    return text;
}

// A word such as AND, if something follows it.
static bool take_operator(parser_t *self, const char *word) {
    const char *rest = text_after(self->at, word);
    if (!rest || !(is_space(*rest) || *rest == '(' || *rest == '"') || text_is_blank(rest))
        return false;
    self->at = rest;
    skip_spaces(self);
    return true;
}

// "^2" and "~3" after a clause. Returns the number after the tilde.
static unsigned take_modifiers(parser_t *self) {
    unsigned long slop = 0;
    while (*self->at == '^' || *self->at == '~') {
        size_t digits = strspn(self->at + 1, "0123456789.");
        if (*self->at == '~' && digits)
            slop = strtoul(self->at + 1, NULL, 10);
        self->at += 1 + digits;
    }
    return slop < LARGEST_SLOP ? (unsigned)slop : LARGEST_SLOP;
}

static query_t *parse_phrase(parser_t *self) {
    const char *end = *self->at == '"' ? find(self->at + 1, "\"") : "";
    if (!*end)
        return NULL;
    query_t *query = node(self, (query_t){QUERY_PHRASE, .text = unescaped(self, self->at + 1, end)});
    self->at = end + 1;
    query->slop = take_modifiers(self);
    return query;
}

// Returns what follows the bound, or NULL if there is none.
static const char *read_bound(parser_t *self, const char *start, const char **bound) {
    start += strspn(start, SPACES);
    bool is_quoted = *start == '"';
    const char *end = is_quoted ? find(start + 1, "\"") : find(start, SPACES "[]{}");
    if (end == start || !*end)
        return NULL;
    *bound = end == start + 1 && *start == '*' ? NULL : unescaped(self, start + is_quoted, end);
    end += is_quoted;
    return end + strspn(end, SPACES);
}

static query_t *parse_range(parser_t *self) {
    if (*self->at != '[' && *self->at != '{')
        return NULL;
    query_t range = {QUERY_RANGE, .low.is_excluded = *self->at == '{'};
    const char *at = read_bound(self, self->at + 1, &range.low.text);
    at = at && text_after(at, "TO") && is_space(at[2]) ? read_bound(self, at + 2, &range.high.text) : NULL;
    if (!at || (*at != ']' && *at != '}'))
        return NULL;
    range.high.is_excluded = *at == '}';
    self->at = at + 1;
    take_modifiers(self);
    return node(self, range);
}

static query_t *parse_brackets(parser_t *self, const char *field) {
    if (*self->at != '(' || self->depth == QUERY_DEEPEST)
        return NULL;
    self->at++;
    self->depth++;
    query_t *group = parse_group(self, field);
    self->depth--;
    self->at += *self->at == ')';
    take_modifiers(self);
    return group;
}

// Brackets that open inside a term, as in a DOI, belong to it.
static const char *end_of_term(const parser_t *self) {
    const char *end = self->at;
    for (size_t open = 0; *(end = find(end, SPACES "()")) && !is_space(*end); end++) {
        if (*end == ')' && !open && self->depth)
            break;
        open = *end == '(' ? open + 1 : open - (open > 0);
    }
    return end;
}

static query_t *parse_term(parser_t *self) {
    const char *start = self->at;
    const char *end = self->at = end_of_term(self);
    const char *digits = end;
    while (digits > start && strchr("0123456789.", digits[-1]))
        digits--;
    if (digits > start + 1 && strchr("^~", digits[-1]) && digits[-2] != '\\')
        end = digits - 1;
    query_t *term = node(self, (query_t){QUERY_TERM, .text = unescaped(self, start, end)});
    for (const char *at = start; at < end; at++) {
        term->has_wildcard |= *at == '*' || *at == '?';
        at += *at == '\\';
    }
    return term;
}

static const char *take_field(parser_t *self) {
    size_t size = strspn(self->at, name_characters);
    if (!size || self->at[size] != ':')
        return NULL;
    const char *rest = self->at + size + 1;
    rest += strspn(rest, SPACES);
    const char *name = arena_copy(self->arena, self->at, size);
    if (!*rest || *rest == ')' || !(text_equal(name, "*") || self->knows(self->context, name)))
        return NULL;
    self->at = rest;
    return name;
}

static query_t *parse_clause(parser_t *self, const char *field) {
    const char *own = take_field(self);
    if (own)
        field = text_equal(own, "*") ? NULL : own;
    query_t *query = parse_brackets(self, field);
    query = query ? query : parse_phrase(self);
    query = query ? query : parse_range(self);
    query = query ? query : parse_term(self);
    query->field = field;
    query->has_own_field = own != NULL;
    return query;
}

// A dash with a space after it is punctuation.
static bool take_sign(parser_t *self, const char *signs) {
    bool is_sign = *self->at && strchr(signs, *self->at) && self->at[1] && !is_space(self->at[1]) &&
                   !strchr("+-!)", self->at[1]);
    self->at += is_sign;
    return is_sign;
}

// Lucene's rules, with AND as the default: OR makes both of its sides optional, and AND makes both required.
static query_t *parse_group(parser_t *self, const char *field) {
    query_t *group = node(self, (query_t){QUERY_GROUP, .field = field});
    query_t *previous = NULL;
    while (skip_spaces(self), *self->at && !(*self->at == ')' && self->depth)) {
        bool is_or = previous && (take_operator(self, "OR") || take_operator(self, "||"));
        bool is_and = previous && !is_or && (take_operator(self, "AND") || take_operator(self, "&&"));
        bool is_excluded = take_operator(self, "NOT") || take_sign(self, "-!");
        bool is_demanded = !is_excluded && take_sign(self, "+");
        query_t *part = *ARRAY_PUSH(self->arena, group->parts) = parse_clause(self, field);
        part->role = is_excluded ? QUERY_EXCLUDED : is_or && !is_demanded ? QUERY_OPTIONAL : QUERY_REQUIRED;
        if ((is_or || is_and) && previous->role != QUERY_EXCLUDED)
            previous->role = is_or ? QUERY_OPTIONAL : QUERY_REQUIRED;
        previous = part;
    }
    return group;
}

query_t *query_parse(arena_t *arena, const char *text, query_knows_t *knows, const void *context) {
    return parse_group(&(parser_t){.arena = arena, .at = text, .knows = knows, .context = context}, NULL);
}
