// Matches a parsed query: joins its parts, and sends each to where its field is.
#include "discover/query/matcher.h"

#include "runtime/request.h"

enum { MOST_PARTS = 400 };

static bool knows_field(const void *context, const char *text) {
    const index_t *index = context;
    arena_t *arena = index->request->arena;
    name_t name = name_resolve(index->discovery, arena, text);
    return name.kind == NAME_KIND || name.kind == NAME_WITHIN || name.filter ||
           catalog_find(index->catalog, arena, &name.fields).count;
}

query_t *match_parse(const index_t *index, const char *text) {
    return query_parse(index->request->arena, text, knows_field, index);
}

// "Item-UUID" is a search.uniqueid, and "mUUID" or "lUUID" a location.
static const char *last_uuid(const char *text) {
    size_t size = strlen(text);
    const char *end = size >= UUID_TEXT_SIZE ? text + size - (UUID_TEXT_SIZE - 1) : text;
    return text_is_uuid(end) ? end : text;
}

bits_t match_clause(matcher_t *self, const name_t *name, const query_t *clause) {
    bool is_range = clause->kind == QUERY_RANGE;
    bool is_any = is_range ? !clause->low.text && !clause->high.text
                           : clause->has_wildcard && text_equal(clause->text, "*");
    if (++self->clauses > MOST_PARTS)
        carrel_fail(self->index->request, 400, "The query has more than the limit of %d parts", MOST_PARTS);
    if (carrel_failed(self->index->request))
        return bits_new(self->arena, self->index->slots);
    if (name && (name->kind == NAME_VALUES || name->kind == NAME_AUTHORITIES ||
                 (name->is_date && is_range && !is_any)))
        return match_values(self, name, clause);
    if (!name || name->kind == NAME_WORDS || (name->kind == NAME_WHOLE && is_any))
        return match_words(self, name, clause);
    if (is_any)
        return bits_copy(self->arena, self->candidates);
    bits_t found = is_range                   ? (bits_t){0}
                   : name->kind == NAME_KIND  ? match_kind(self, name_document_kind(clause->text))
                   : name->kind == NAME_WHOLE ? match_whole(self, name, last_uuid(clause->text))
                                              : match_within(self, last_uuid(clause->text));
    return found.words ? found : bits_new(self->arena, self->index->slots);
}

static bits_t match_group(matcher_t *self, const query_t *group) {
    bits_t by_role[QUERY_EXCLUDED + 1] = {0};
    bool scores = self->scores;
    for (size_t i = 0; i < group->parts.count && !carrel_failed(self->index->request); i++) {
        const query_t *part = group->parts.at[i];
        self->scores = scores && part->role != QUERY_EXCLUDED;
        bits_t found = match_query(self, part);
        bits_t *joined = &by_role[part->role];
        if (!joined->words)
            *joined = found;
        else if (found.words && part->role == QUERY_REQUIRED)
            bits_keep(*joined, found);
        else if (found.words)
            bits_unite(*joined, found);
    }
    self->scores = scores;
    if (carrel_failed(self->index->request))
        return bits_new(self->arena, self->index->slots);
    bits_t found = by_role[by_role[QUERY_REQUIRED].words ? QUERY_REQUIRED : QUERY_OPTIONAL];
    if (by_role[QUERY_EXCLUDED].words) {
        found = found.words ? found : bits_copy(self->arena, self->candidates);
        bits_subtract(found, by_role[QUERY_EXCLUDED]);
    }
    return found;
}

bits_t match_query(matcher_t *self, const query_t *query) {
    if (query->kind == QUERY_GROUP)
        return match_group(self, query);
    if (!query->field)
        return match_clause(self, NULL, query);
    name_t name = name_resolve(self->index->discovery, self->arena, query->field);
    return match_clause(self, &name, query);
}

static bool is_one_word(const char *text) {
    while ((*text | 0x20) >= 'a' && (*text | 0x20) <= 'z')
        text++;
    return !*text;
}

bits_t match_text(matcher_t *self, const char *text) {
    const query_t *query = match_parse(self->index, text);
    bits_t found = match_query(self, query);
    if (!found.words) {
        self->keeps_common = true; // "to be or not to be"
        self->clauses = 0;
        found = match_query(self, query);
    }
    if (found.words && is_one_word(text))
        return found;
    bits_t whole = match_whole(self, NULL, text);
    if (found.words)
        bits_unite(whole, found);
    return whole;
}
