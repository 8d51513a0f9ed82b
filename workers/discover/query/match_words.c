// Matches terms, phrases and ranges by their words.
#include "discover/query/lookup.h"
#include "discover/text/fold.h"
#include "discover/text/words.h"

#define FIRST_WORD "0"
#define AFTER_ALL_WORDS "\U0010ffff"

typedef struct {
    word_t word; // with its own copy of the text
    const char *stem;
} token_t;

typedef struct {
    arena_t *arena;
    stemmer_t *stemmer;
    ARRAY_OF(token_t) tokens;
    bool has_uncommon;
} tokens_t;

static void add_token(void *context, const word_t *word) {
    tokens_t *self = context;
    if (word->is_variant)
        return;
    token_t *token = ARRAY_PUSH(self->arena, self->tokens);
    *token =
        (token_t){*word, arena_copy_text(self->arena, stemmer_stem(self->stemmer, word->text, word->size))};
    token->word.text = arena_copy(self->arena, word->text, word->size);
    self->has_uncommon |= !word->is_common;
}

static tokens_t tokens_of(matcher_t *self, const char *text) {
    tokens_t tokens = {self->arena, stemmer_new(self->arena)};
    words_each(text, strlen(text), add_token, &tokens);
    return tokens;
}

static void seek(matcher_t *self, const char *text, bool is_pattern) {
    if (self->scores)
        *ARRAY_PUSH(self->arena, self->sought) = (sought_t){text, is_pattern};
}

static const char *folded(matcher_t *self, const char *text) {
    buffer_t *out = buffer_in(self->arena);
    fold_fully(out, text, strlen(text));
    return buffer_text(out);
}

// As in Solr, a common word in a phrase stands for any word.
static bits_t match_run(matcher_t *self, lookup_fields_t fields, const token_t *tokens, size_t count,
                        bool keeps_common, unsigned slop) {
    ARRAY_OF(phrase_word_t) words = {0};
    for (size_t i = 0; i < count; i++)
        if (keeps_common || !tokens[i].word.is_common) {
            *ARRAY_PUSH(self->arena, words) = (phrase_word_t){tokens[i].stem, tokens[i].word.position};
            seek(self, tokens[i].stem, false);
        }
    if (words.count > 1)
        return lookup_phrase(self, fields, words.at, words.count, slop);
    return words.count ? lookup_stem(self, fields, words.at[0].stem) : (bits_t){0};
}

// The pattern is folded, and has only letters, digits, "*" and "?".
static bits_t match_pattern(matcher_t *self, lookup_fields_t fields, const char *pattern) {
    seek(self, pattern, true);
    char *like = arena_copy_text(self->arena, pattern);
    for (char *at = like; (at = strpbrk(at, "*?"));)
        *at = *at == '*' ? '%' : '_';
    int fixed = (int)strcspn(pattern, "*?");
    return lookup_span(self, fields, fixed ? arena_copy(self->arena, pattern, (size_t)fixed) : FIRST_WORD,
                       arena_format(self->arena, "%.*s" AFTER_ALL_WORDS, fixed, pattern), like);
}

static bits_t match_presence(matcher_t *self, const name_t *name, lookup_fields_t fields) {
    if (!name)
        return bits_copy(self->arena, self->candidates);
    bits_t found = bits_new(self->arena, self->index->slots);
    bool scores = self->scores;
    self->scores = false;
    for (unsigned number = 0; number < self->index->catalog->count; number++)
        if (fields.kinds[number])
            bits_unite(found, lookup_stem(self, fields, arena_format(self->arena, PRESENCE_WORD, number)));
    self->scores = scores;
    return found;
}

static size_t skip_wildcards(const char *text, size_t at) {
    return at + strspn(text + at, "*?");
}

// The end of the tokens from `first` that wildcards join into one pattern, which is NULL if there is none.
// A last "?" is a question mark.
static size_t read_pattern(matcher_t *self, const char *text, const tokens_t *tokens, size_t first,
                           const char **pattern) {
    const token_t *at = tokens->tokens.at;
    size_t start = at[first].word.start;
    while (start && text[start - 1] == '*')
        start--;
    size_t end = first + 1;
    while (end < tokens->tokens.count && at[end - 1].word.end < at[end].word.start &&
           !at[end].word.is_unspaced && skip_wildcards(text, at[end - 1].word.end) == at[end].word.start)
        end++;
    size_t stop = skip_wildcards(text, at[end - 1].word.end);
    while (text[stop - 1] == '?')
        stop--;
    const char *span = folded(self, arena_copy(self->arena, text + start, stop - start));
    *pattern = strpbrk(span, "*?") && !strpbrk(span, "%_\\") ? span : NULL;
    return *pattern ? end : first + 1;
}

// The words of a term may be anywhere, but characters without spaces must be in a row.
static bits_t match_term(matcher_t *self, lookup_fields_t fields, const query_t *term) {
    tokens_t tokens = tokens_of(self, term->text);
    const token_t *at = tokens.tokens.at;
    bool has_wildcard = term->has_wildcard && !strstr(term->text, "://");
    bits_t all = {0};
    for (size_t first = 0, end; first < tokens.tokens.count && !carrel_failed(self->index->request);
         first = end) {
        const char *pattern = NULL;
        end = has_wildcard && !at[first].word.is_unspaced
                  ? read_pattern(self, term->text, &tokens, first, &pattern)
                  : first + 1;
        while (end < tokens.tokens.count && at[end - 1].word.is_unspaced && at[end].word.is_unspaced &&
               at[end - 1].word.end == at[end].word.start)
            end++;
        bits_t found = pattern ? match_pattern(self, fields, pattern)
                               : match_run(self, fields, at + first, end - first,
                                           self->keeps_common || term->has_own_field, 0);
        if (all.words && found.words)
            bits_keep(all, found);
        all = all.words ? all : found;
    }
    return all;
}

static bits_t match_range(matcher_t *self, lookup_fields_t fields, const query_t *range) {
    const char *low = range->low.text ? folded(self, range->low.text) : "";
    const char *high = range->high.text ? folded(self, range->high.text) : AFTER_ALL_WORDS;
    if (range->low.is_excluded && *low)
        low = arena_format(self->arena, "%s\x01", low);
    // The last word before one whose last character is ASCII.
    size_t size = strlen(high);
    if (range->high.is_excluded && range->high.text && size && high[size - 1] > 1 && high[size - 1] < 0x7f)
        high = arena_format(self->arena, "%.*s%c" AFTER_ALL_WORDS, (int)size - 1, high, high[size - 1] - 1);
    return lookup_span(self, fields, strcmp(low, FIRST_WORD) < 0 ? FIRST_WORD : low, high, "%");
}

bits_t match_whole(matcher_t *self, const name_t *name, const char *text) {
    buffer_t *word = buffer_in(self->arena);
    words_whole(word, text);
    return lookup_stem(self, lookup_fields(self, name), buffer_text(word));
}

bits_t match_words(matcher_t *self, const name_t *name, const query_t *clause) {
    lookup_fields_t fields = lookup_fields(self, name);
    if (clause->kind == QUERY_RANGE)
        return clause->low.text || clause->high.text ? match_range(self, fields, clause)
                                                     : match_presence(self, name, fields);
    if (clause->has_wildcard && !clause->text[strspn(clause->text, "*")])
        return match_presence(self, name, fields);
    if (text_is_uuid(clause->text))
        return match_whole(self, name, clause->text);
    if (clause->kind == QUERY_TERM)
        return match_term(self, fields, clause);
    tokens_t tokens = tokens_of(self, clause->text);
    return match_run(self, fields, tokens.tokens.at, tokens.tokens.count, !tokens.has_uncommon, clause->slop);
}
