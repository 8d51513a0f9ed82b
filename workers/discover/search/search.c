// Runs a search. Results without a query are few and much asked for, so they are kept.
#include "discover/search/search.h"

#include "runtime/request.h"

#include <strings.h>

static const char own_sql[] =
    "select d.id from item i join carrel.document d on d.object = i.uuid where i.submitter_id = ${person}::uuid";

typedef bits_t narrow_t(matcher_t *matcher, const criteria_t *criteria);

static void add_key(buffer_t *key, const char *text) {
    buffer_add(key, text ? text : "", (text ? strlen(text) : 0) + 1);
}

// Narrows a result, or finds it kept under a key that says how.
static const result_t *narrowed(matcher_t matcher, const result_t *wider, buffer_t *key, narrow_t *narrow,
                                const criteria_t *criteria) {
    index_t *index = matcher.index;
    const uintptr_t of[] = {(uintptr_t)matcher.viewer, (uintptr_t)wider, (uintptr_t)narrow};
    buffer_add(key, of, sizeof of);
    const result_t **kept = (const result_t **)index_place(index, key->bytes, key->size);
    key->size = 0;
    if (*kept)
        return *kept;
    matcher.candidates = wider ? wider->bits : matcher.viewer->visible;
    bits_t bits = narrow(&matcher, criteria);
    result_t *result = index_keep(index, sizeof *result);
    *result = (result_t){index_keep_bits(index, bits), bits_count(bits), !carrel_failed(index->request)};
    *kept = result->is_kept ? result : NULL;
    return result;
}

static bits_t own_submissions(matcher_t *matcher) {
    carrel_rows_t *rows = carrel_query(matcher->index->request, own_sql, CARREL_NO_VALUES);
    bits_t own = bits_new(matcher->arena, matcher->index->slots);
    for (size_t row = 0; row < carrel_rows_count(rows); row++) {
        uint32_t slot = mirror_slot_of_id(matcher->index->mirror, carrel_rows_integer(rows, row, 0));
        if (slot != NO_SLOT)
            bits_add(own, slot);
    }
    bits_keep(own, matcher->candidates);
    return own;
}

// What is hidden from search is shown only to administrators: those of a community or a collection see it
// in their own view.
static bits_t narrow_by_configuration(matcher_t *matcher, const criteria_t *criteria) {
    const configuration_t *configuration = criteria->configuration;
    matcher->is_trusted = true;
    bool is_own_view = configuration->id && strcasecmp(configuration->id, "administrativeView") == 0;
    if (!matcher->viewer->is_admin && !(is_own_view && matcher->viewer->manages_containers))
        matcher->candidates = match_query(matcher, match_parse(matcher->index, "-discoverable:false"));
    if (configuration->id && text_after(configuration->id, "workspace"))
        matcher->candidates = own_submissions(matcher);
    for (size_t i = 0; i < configuration->filter_queries.count; i++) {
        bits_t found = match_query(matcher, match_parse(matcher->index, configuration->filter_queries.at[i]));
        matcher->candidates = found.words ? found : matcher->candidates;
    }
    return matcher->candidates;
}

static bits_t match_condition(matcher_t *matcher, const condition_t *condition) {
    static const int kinds[] = {[CONDITION_EQUALS] = NAME_VALUES,
                                [CONDITION_CONTAINS] = NAME_WORDS,
                                [CONDITION_AUTHORITY] = NAME_AUTHORITIES};
    name_t name = name_of_filter(condition->filter, kinds[condition->test]);
    const query_t *parsed = *condition->value == '[' ? match_parse(matcher->index, condition->value) : NULL;
    bool is_range = parsed && parsed->parts.count == 1 && parsed->parts.at[0]->kind == QUERY_RANGE;
    bits_t found = match_clause(
        matcher, &name, is_range ? parsed->parts.at[0] : &(query_t){QUERY_PHRASE, .text = condition->value});
    found = found.words ? found : bits_new(matcher->arena, matcher->index->slots);
    if (!condition->is_negated)
        return found;
    bits_t rest = bits_copy(matcher->arena, matcher->candidates);
    bits_subtract(rest, found);
    return rest;
}

static bits_t narrow_by_filters(matcher_t *matcher, const criteria_t *criteria) {
    bits_t of_kinds = bits_new(matcher->arena, matcher->index->slots);
    for (int kind = 0; kind < DOCUMENT_KINDS; kind++)
        if (!criteria->kinds || criteria->kinds & 1U << kind)
            bits_unite(of_kinds, match_kind(matcher, kind));
    matcher->candidates = of_kinds;
    if (criteria->container) {
        bits_t within = match_within(matcher, criteria->container);
        matcher->candidates = within.words ? within : bits_new(matcher->arena, matcher->index->slots);
    }
    for (size_t i = 0; i < criteria->conditions.count; i++)
        if (*criteria->conditions.at[i].value)
            matcher->candidates = match_condition(matcher, &criteria->conditions.at[i]);
    return matcher->candidates;
}

static bits_t narrow_by_query(matcher_t *matcher, const criteria_t *criteria) {
    return match_text(matcher, criteria->query);
}

static void add_filters_key(buffer_t *key, const criteria_t *criteria) {
    buffer_add_char(key, (char)criteria->kinds);
    add_key(key, criteria->container);
    for (size_t i = 0; i < criteria->conditions.count; i++) {
        add_key(key, criteria->conditions.at[i].filter->name);
        add_key(key, criteria->conditions.at[i].given_operator);
        add_key(key, criteria->conditions.at[i].given_value);
    }
}

static const result_t *passing_result(arena_t *arena, bits_t bits) {
    result_t *result = ARENA_NEW(arena, result_t);
    *result = (result_t){bits, bits_count(bits)};
    result->slots = bits_list(bits, ARENA_ARRAY(arena, uint32_t, result->count + 1));
    return result;
}

bool search_run(search_t *self, carrel_request_t *request, const criteria_t *criteria, bool will_repeat) {
    *self = (search_t){.index = carrel_failed(request) ? NULL : index_open(request), .criteria = criteria};
    if (!self->index)
        return false;
    matcher_t matcher = {self->index, request->arena, readers_viewer(self->index)};
    buffer_t *key = buffer_in(request->arena);
    add_key(key, criteria->configuration->name);
    self->offered = narrowed(matcher, NULL, key, narrow_by_configuration, criteria);
    add_filters_key(key, criteria);
    self->found = self->filtered = narrowed(matcher, self->offered, key, narrow_by_filters, criteria);
    if (criteria->query && will_repeat) {
        add_key(key, criteria->query);
        self->found = narrowed(matcher, self->filtered, key, narrow_by_query, criteria);
    } else if (criteria->query) {
        matcher.candidates = self->filtered->bits;
        matcher.scores = true;
        self->found = passing_result(request->arena, match_text(&matcher, criteria->query));
        self->credits = matcher.credits;
        self->sought = matcher.sought;
    }
    return !carrel_failed(request);
}

void search_keep_entry(search_t *self, const browse_t *browse, const char *value, const char *authority) {
    arena_t *arena = self->index->request->arena;
    matcher_t matcher = {self->index, arena, readers_viewer(self->index), self->found->bits};
    const char *text = authority ? authority : value;
    name_t name = {authority ? NAME_AUTHORITIES : NAME_VALUES, browse->fields};
    self->found = passing_result(
        arena, match_values(&matcher, &name,
                            &(query_t){QUERY_PHRASE, .text = text_trim(arena, text, strlen(text))}));
}
