// Turns terms into entries, and finds those that a request asks for.
#include "submission/entry.h"

static const char *stored_part(const vocabulary_t *tree, const term_t *term) {
    return tree->stores_ids ? (term->id ? term->id : "") : term->label;
}

// The stored parts from the top down to a term, between delimiters.
static const char *path_of(arena_t *arena, const vocabulary_t *tree, const term_t *term) {
    const term_t *root = tree->terms.all.at;
    texts_t parts = {0};
    size_t size = 1;
    for (bool is_done = false; !is_done; term = root + term->parent) {
        is_done = term == root;
        if (!is_done || tree->paths_have_root)
            size += strlen(*ARRAY_PUSH(arena, parts) = stored_part(tree, term)) + strlen(tree->delimiter);
    }
    char *path = arena_alloc(arena, size);
    for (char *end = path; parts.count > 0; parts.count--)
        end = stpcpy(end == path ? end : stpcpy(end, tree->delimiter), parts.at[parts.count - 1]);
    return path;
}

entry_t *entry_of_term(arena_t *arena, const vocabulary_t *vocabulary, const term_t *term) {
    entry_t *self = ARENA_NEW(arena, entry_t);
    *self = (entry_t){vocabulary, term, term->id, term->label, term->id};
    if (vocabulary->source == SOURCE_TREE) {
        const char *path = path_of(arena, vocabulary, term);
        self->display = vocabulary->shows_path ? path : term->label;
        self->value = vocabulary->stores_path ? path : stored_part(vocabulary, term);
    }
    return self;
}

static texts_t steps_of(arena_t *arena, const char *filter, const char *delimiter) {
    texts_t steps = {0};
    for (const char *end; delimiter && (end = strstr(filter, delimiter)); filter = end + strlen(delimiter))
        *ARRAY_PUSH(arena, steps) = arena_copy(arena, filter, (size_t)(end - filter));
    *ARRAY_PUSH(arena, steps) = filter;
    return steps;
}

static const term_t *pair_that_stores(arena_t *arena, const terms_t *pairs, const char *value) {
    const term_t *same = terms_find(pairs, value);
    const char *folded = terms_fold(arena, value);
    for (size_t i = 0; !same && i < pairs->all.count; i++)
        if (text_equal(terms_fold(arena, pairs->all.at[i].id), folded))
            same = &pairs->all.at[i];
    return same;
}

// As in DSpace, an exact filter gives one entry at most, and compares what would be stored.
static const term_t *one_term(arena_t *arena, const vocabulary_t *vocabulary, const entry_query_t *query) {
    if (query->key) {
        const term_t *term = terms_find(&vocabulary->terms, query->key);
        return vocabulary->source == SOURCE_TREE && term == vocabulary->terms.all.at ? NULL : term;
    }
    if (vocabulary->source == SOURCE_PAIRS)
        return pair_that_stores(arena, &vocabulary->terms, query->filter);
    terms_query_t first = {vocabulary->stores_ids ? MATCH_ID : MATCH_LABEL,
                           steps_of(arena, query->filter, vocabulary->delimiter), .limit = 1};
    terms_found_t found = terms_search(&vocabulary->terms, arena, &first);
    return found.page.count ? found.page.at[0] : NULL;
}

entries_t entries_of_terms(arena_t *arena, const vocabulary_t *vocabulary, const entry_query_t *query) {
    entries_t entries = {0};
    if (query->key || query->is_exact) {
        const term_t *term = one_term(arena, vocabulary, query);
        entries.total = term != NULL;
        if (term && query->offset == 0)
            *ARRAY_PUSH(arena, entries.page) = entry_of_term(arena, vocabulary, term);
        return entries;
    }
    terms_query_t page = {MATCH_PART,
                          steps_of(arena, query->filter ? query->filter : "", vocabulary->delimiter),
                          query->offset, query->limit};
    terms_found_t found = terms_search(&vocabulary->terms, arena, &page);
    for (size_t i = 0; i < found.page.count; i++)
        *ARRAY_PUSH(arena, entries.page) = entry_of_term(arena, vocabulary, found.page.at[i]);
    entries.total = found.total;
    return entries;
}

static void write_place(const vocabulary_t *tree, const term_t *term, arena_t *arena, carrel_json_t *json) {
    const char *parent = term->parent ? path_of(arena, tree, &tree->terms.all.at[term->parent]) : NULL;
    if (!text_is_blank(parent))
        carrel_json_text(json, "parent", parent);
    if (term->note)
        carrel_json_text(json, "note", term->note);
    carrel_json_text(json, "hasChildren",
                     term->end > terms_number(&tree->terms, term) + 1 ? "true" : "false");
    carrel_json_text(json, "id", term->id);
}

void entry_write(const entry_t *self, arena_t *arena, carrel_json_t *json) {
    carrel_json_text(json, "display", self->display);
    carrel_json_text(json, "value", self->value);
    carrel_json_open(json, "otherInformation");
    if (self->vocabulary->source == SOURCE_TREE)
        write_place(self->vocabulary, self->term, arena, json);
    carrel_json_close(json);
}
