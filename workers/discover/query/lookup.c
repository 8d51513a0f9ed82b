// Reads postings, and scores what they match.
//
// A word counts more where it is rare among what the caller may see, and in a short field. In a title it
// outweighs all else.
#include "discover/query/lookup.h"

#include "discover/store/postings.h"
#include "runtime/query.h"
#include "runtime/request.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_WORDS = 400, MOST_PATTERNS = 20, MOST_SPAN_BYTES = 32 * 1000 * 1000 };

static const float title_bonus = 1000, title_weight = 10, whole_bonus = 1000000;

#define LISTS                                                                                                \
    "select segment, encode(hits, 'hex'), case when $3::boolean then encode(positions, 'hex') end from carrel.posting "

static const char stem_sql[] =
    LISTS "where segment = any($1::int[]) and word = $2 and stem is null union all " LISTS
          "where segment = any($1::int[]) and stem = $2";

// Stops after the row that passes the limit.
static const char span_sql[] =
    "select segment, encode(hits, 'hex'), null, total > $5::bigint "
    "from (select segment, hits, sum(length(hits) + 100) over (rows unbounded preceding) as total from carrel.posting"
    "      where segment = any($1::int[]) and word between $2 and $3 and word like $4) found "
    "where total - length(hits) - 100 <= $5::bigint";

enum { SEGMENT, HITS, POSITIONS, IS_TOO_MANY };

typedef struct {
    uint32_t unit, slot, field, count, length;
} hit_t;

// Reads the hits of some rows one by one.
typedef struct {
    matcher_t *matcher;
    lookup_fields_t fields;
    bits_t among;
    carrel_rows_t *rows;
    size_t next_row;
    const mirror_segment_t *segment;
    const char *hits, *positions;
    hit_t hit;
} cursor_t;

typedef struct {
    uint64_t place; // the unit and the field
    uint32_t position, slot;
    uint32_t length;
} occurrence_t;

typedef VECTOR_OF(occurrence_t) occurrences_t;

lookup_fields_t lookup_fields(matcher_t *matcher, const name_t *name) {
    const catalog_t *catalog = matcher->index->catalog;
    uint8_t *kinds = ARENA_ARRAY(matcher->arena, uint8_t, catalog->count);
    field_numbers_t numbers =
        name ? catalog_find(catalog, matcher->arena, &name->fields) : (field_numbers_t){0};
    for (size_t i = 0; i < (name ? numbers.count : catalog->count); i++) {
        size_t number = name ? numbers.at[i] : i;
        if (!catalog->fields[number].is_hidden || matcher->viewer->is_admin || matcher->is_trusted)
            kinds[number] =
                catalog->fields[number].searched_in & (name && name->filter ? 1 << DOCUMENT_ITEM : UINT8_MAX);
    }
    return (lookup_fields_t){kinds};
}

static bool is_wanted(cursor_t *self, uint32_t place) {
    const index_t *index = self->matcher->index;
    hit_t *hit = &self->hit;
    hit->slot = hit->unit =
        self->segment && place < self->segment->units.count ? self->segment->units.at[place] : NO_SLOT;
    if (hit->unit == NO_SLOT || hit->field >= index->catalog->count)
        return false;
    if (hit->unit & UNIT_IS_TEXT) {
        const mirror_text_t *text = &index->mirror->texts.at[hit->unit & ~UNIT_IS_TEXT];
        if (!viewer_reads_text(self->matcher->viewer, index->mirror, text))
            return false;
        hit->slot = text->slot;
    }
    return bits_has(self->among, hit->slot) &&
           self->fields.kinds[hit->field] & 1 << index->mirror->kinds.at[hit->slot];
}

// If the rows have positions, those of the hit must be read before the next call.
static bool next_hit(cursor_t *self) {
    for (;;) {
        while (!self->hits || !*self->hits) {
            if (self->next_row == carrel_rows_count(self->rows))
                return false;
            self->segment = mirror_segment(self->matcher->index->mirror,
                                           carrel_rows_integer(self->rows, self->next_row, SEGMENT));
            self->hits = carrel_rows_text(self->rows, self->next_row, HITS);
            self->positions = carrel_rows_text(self->rows, self->next_row++, POSITIONS);
        }
        uint32_t place = postings_read(&self->hits);
        self->hit.field = postings_read(&self->hits);
        self->hit.count = postings_read(&self->hits);
        self->hit.length = postings_read(&self->hits);
        if (is_wanted(self, place))
            return true;
        for (uint32_t i = 0; self->positions && i < self->hit.count; i++)
            postings_read(&self->positions);
    }
}

// What matches one word or phrase.
typedef struct {
    matcher_t *matcher;
    bits_t found, in_title;
    size_t first_credit;
    bool is_whole; // the word stands for a whole title or identifier
} tally_t;

static tally_t tally_start(matcher_t *matcher) {
    size_t slots = matcher->index->slots;
    return (tally_t){matcher, bits_new(matcher->arena, slots),
                     bits_new(matcher->arena, matcher->scores ? slots : 0), matcher->credits.count};
}

static void tally_add(tally_t *self, const hit_t *hit) {
    matcher_t *matcher = self->matcher;
    bits_add(self->found, hit->slot);
    if (!matcher->scores)
        return;
    float weight = (float)hit->count / ((float)hit->count + 0.3F + 0.02F * (float)hit->length);
    if (hit->field == matcher->index->catalog->title) {
        bits_add(self->in_title, hit->slot);
        weight *= title_weight;
    }
    if (self->is_whole) // an object comes before those that refer to it
        weight = hit->field == FIELD_ID ? 4 * whole_bonus : whole_bonus;
    *ARRAY_PUSH(matcher->arena, matcher->credits) = (credit_t){hit->slot, weight};
}

static bits_t tally_finish(tally_t *self) {
    matcher_t *matcher = self->matcher;
    if (matcher->credits.count == self->first_credit)
        return self->found;
    float rarity = logf(1 + (float)bits_count(matcher->candidates) / (float)bits_count(self->found));
    for (size_t i = self->first_credit; i < matcher->credits.count && !self->is_whole; i++)
        matcher->credits.at[i].score *= rarity;
    for (bits_walk_t walk = {self->in_title}; bits_next(&walk);)
        *ARRAY_PUSH(matcher->arena, matcher->credits) = (credit_t){walk.slot, title_bonus};
    return self->found;
}

static bits_t collect(matcher_t *matcher, lookup_fields_t fields, carrel_rows_t *rows, bool is_whole) {
    tally_t tally = tally_start(matcher);
    tally.is_whole = is_whole;
    for (cursor_t cursor = {matcher, fields, matcher->candidates, rows}; next_hit(&cursor);)
        tally_add(&tally, &cursor.hit);
    rows_discard(rows);
    return tally_finish(&tally);
}

static carrel_rows_t *ask_stem(matcher_t *matcher, const char *stem, bool with_positions) {
    carrel_request_t *request = matcher->index->request;
    if (++matcher->words > MOST_WORDS)
        carrel_fail(request, 400, "The query has more than the limit of %d words", MOST_WORDS);
    const char *segments = carrel_failed(request) ? "{}" : matcher->index->state->segments;
    return carrel_query(request, stem_sql, CARREL_VALUES(segments, stem, with_positions ? "t" : "f"));
}

bits_t lookup_stem(matcher_t *matcher, lookup_fields_t fields, const char *stem) {
    return collect(matcher, fields, ask_stem(matcher, stem, false), *stem == '!');
}

bits_t lookup_span(matcher_t *matcher, lookup_fields_t fields, const char *low, const char *high,
                   const char *like) {
    carrel_request_t *request = matcher->index->request;
    if (++matcher->patterns > MOST_PATTERNS)
        carrel_fail(request, 400, "The query has more than the limit of %d wildcards and ranges of words",
                    MOST_PATTERNS);
    if (carrel_failed(request))
        return bits_new(matcher->arena, matcher->index->slots);
    carrel_rows_t *rows = carrel_query(request, span_sql,
                                       CARREL_VALUES(matcher->index->state->segments, low, high, like,
                                                     arena_format(matcher->arena, "%d", MOST_SPAN_BYTES)));
    if (carrel_rows_boolean(rows, carrel_rows_count(rows) - 1, IS_TOO_MANY))
        carrel_fail(request, 400,
                    "A wildcard or a range in the query stands for too many words; give more letters");
    return collect(matcher, fields, rows, false);
}

static int compare_occurrences(const void *first, const void *second) {
    const occurrence_t *a = first;
    const occurrence_t *b = second;
    if (a->place != b->place)
        return a->place < b->place ? -1 : 1;
    return (a->position > b->position) - (a->position < b->position);
}

static occurrences_t occurrences_of(matcher_t *matcher, lookup_fields_t fields, bits_t among,
                                    const char *stem) {
    occurrences_t found = {0};
    cursor_t cursor = {matcher, fields, among, ask_stem(matcher, stem, true)};
    while (next_hit(&cursor)) {
        const hit_t *hit = &cursor.hit;
        for (uint32_t i = 0, position = 0; i < hit->count; i++) {
            position += postings_read(&cursor.positions);
            *VECTOR_PUSH(found) =
                (occurrence_t){(uint64_t)hit->unit << 32 | hit->field, position, hit->slot, hit->length};
        }
    }
    rows_discard(cursor.rows);
    if (found.count)
        qsort(found.at, found.count, sizeof *found.at, compare_occurrences);
    return found;
}

// Keeps the occurrences that come between `least` and `most` positions after one of `before`.
static void keep_following(occurrences_t *self, const occurrences_t *before, uint32_t least, uint32_t most) {
    size_t kept = 0;
    for (size_t i = 0, at = 0; i < self->count; i++) {
        const occurrence_t *own = &self->at[i];
        while (at < before->count &&
               (before->at[at].place < own->place ||
                (before->at[at].place == own->place && before->at[at].position + most < own->position)))
            at++;
        if (at < before->count && before->at[at].place == own->place &&
            before->at[at].position + least <= own->position)
            self->at[kept++] = *own;
    }
    self->count = kept;
}

bits_t lookup_phrase(matcher_t *matcher, lookup_fields_t fields, const phrase_word_t *words, size_t count,
                     unsigned slop) {
    occurrences_t ends = occurrences_of(matcher, fields, matcher->candidates, words[0].stem);
    bits_t among = bits_new(matcher->arena, matcher->index->slots);
    for (size_t w = 1; w < count && ends.count; w++) {
        memset(among.words, 0, among.count * sizeof *among.words);
        for (size_t i = 0; i < ends.count; i++)
            bits_add(among, ends.at[i].slot);
        occurrences_t next = occurrences_of(matcher, fields, among, words[w].stem);
        unsigned distance = words[w].position - words[w - 1].position;
        keep_following(&next, &ends, slop ? 1 : distance, distance + slop);
        free(ends.at);
        ends = next;
    }
    tally_t tally = tally_start(matcher);
    for (size_t i = 0; i < ends.count; i++)
        if (!i || ends.at[i].place != ends.at[i - 1].place)
            tally_add(&tally, &(hit_t){.slot = ends.at[i].slot,
                                       .field = (uint32_t)ends.at[i].place,
                                       .count = 1,
                                       .length = ends.at[i].length});
    free(ends.at);
    return tally_finish(&tally);
}
