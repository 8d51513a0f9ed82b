// Builds postings.
#include "discover/store/postings.h"

#include "common/hex.h"
#include "common/map.h"
#include "common/text.h"
#include "discover/store/format.h"
#include "discover/text/words.h"

#include <stdio.h>
#include <stdlib.h>

// The gap keeps a phrase from running from one value into the next.
enum { GAP_BETWEEN_VALUES = 100, LONGEST_SHORT_VALUE = 300, LONGEST_LENGTH = 127 };

typedef ARRAY_OF(uint8_t) numbers_t;

typedef struct {
    const char *word;
    numbers_t hits, positions;
    uint32_t count, last_position; // in the open field
} list_t;

typedef ARRAY_OF(list_t *) lists_t;

struct postings {
    arena_t *arena;
    map_t by_word;
    lists_t all;
    buffer_t *touched; // the list_t pointers of the open field's words
    buffer_t *scratch;
    bool is_open, keeps_common;
    uint32_t place, field, first_position, length;
};

postings_t *postings_new(arena_t *arena) {
    postings_t *self = ARENA_NEW(arena, postings_t);
    *self = (postings_t){.arena = arena, .touched = buffer_in(arena), .scratch = buffer_in(arena)};
    return self;
}

static void add_number(arena_t *arena, numbers_t *numbers, uint32_t number) {
    for (; number >= 0x80; number >>= 7)
        *ARRAY_PUSH(arena, *numbers) = (uint8_t)(number | 0x80);
    *ARRAY_PUSH(arena, *numbers) = (uint8_t)number;
}

static void add_occurrence(postings_t *self, const char *word, size_t size, uint32_t position) {
    list_t **place = (list_t **)map_place(&self->by_word, self->arena, word, size);
    if (!*place) {
        *place = *ARRAY_PUSH(self->arena, self->all) = ARENA_NEW(self->arena, list_t);
        (*place)->word = arena_copy(self->arena, word, size);
    }
    list_t *list = *place;
    if (!list->count++)
        buffer_add(self->touched, (const void *)&list, sizeof(list_t *));
    // A joined spelling comes after its parts, though it has the position of the first.
    position = position < list->last_position ? list->last_position : position;
    add_number(self->arena, &list->positions, position - list->last_position);
    list->last_position = position;
}

static void close_field(postings_t *self) {
    list_t **touched = (list_t **)self->touched->bytes;
    for (size_t i = 0; i < self->touched->size / sizeof(list_t *); i++) {
        list_t *list = touched[i];
        add_number(self->arena, &list->hits, self->place);
        add_number(self->arena, &list->hits, self->field);
        add_number(self->arena, &list->hits, list->count);
        add_number(self->arena, &list->hits, self->length < LONGEST_LENGTH ? self->length : LONGEST_LENGTH);
        list->count = list->last_position = 0;
    }
    self->touched->size = 0;
    self->first_position = self->length = 0;
}

static void open_field(postings_t *self, uint32_t place, uint32_t field) {
    if (self->is_open && place == self->place && field == self->field)
        return;
    close_field(self);
    self->is_open = true;
    self->place = place;
    self->field = field;
    char word[16];
    add_occurrence(self, word, (size_t)snprintf(word, sizeof word, PRESENCE_WORD, field), 0);
}

static void take_word(void *context, const word_t *word) {
    postings_t *self = context;
    if (!word->is_common || self->keeps_common)
        add_occurrence(self, word->text, word->size, self->first_position + word->position);
}

void postings_add_text(postings_t *self, uint32_t place, uint32_t field, const char *text, size_t size) {
    open_field(self, place, field);
    self->keeps_common = size <= LONGEST_SHORT_VALUE;
    unsigned length = words_each(text, size, take_word, self);
    self->length += length;
    self->first_position += length + GAP_BETWEEN_VALUES;
}

void postings_add_whole(postings_t *self, uint32_t place, uint32_t field, const char *text) {
    open_field(self, place, field);
    self->scratch->size = 0;
    words_whole(self->scratch, text);
    add_occurrence(self, self->scratch->bytes, self->scratch->size, 0);
}

static int compare_lists(const void *a, const void *b) {
    return strcmp((*(list_t *const *)a)->word, (*(list_t *const *)b)->word);
}

static void add_element(buffer_t *array, const char *text) {
    buffer_add_text(array, array->size > 1 ? "," : "");
    if (!text) {
        buffer_add_text(array, "NULL");
        return;
    }
    buffer_add_char(array, '"');
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            buffer_add_char(array, '\\');
        buffer_add_char(array, *text);
    }
    buffer_add_char(array, '"');
}

static void add_hex(buffer_t *array, const numbers_t *numbers) {
    buffer_add_text(array, array->size > 1 ? "," : "");
    hex_write(buffer_reserve(array, 2 * numbers->count), numbers->at, numbers->count);
    array->size += 2 * numbers->count;
}

posting_arrays_t postings_finish(postings_t *self) {
    enum { WORDS, STEMS, HITS, POSITIONS, ARRAYS };
    close_field(self);
    if (self->all.count)
        qsort((void *)self->all.at, self->all.count, sizeof(list_t *), compare_lists);
    stemmer_t *stemmer = stemmer_new(self->arena);
    buffer_t *arrays[ARRAYS];
    for (size_t i = 0; i < ARRAYS; i++)
        buffer_add_char(arrays[i] = buffer_in(self->arena), '{');
    size_t bytes = 0;
    for (size_t i = 0; i < self->all.count; i++) {
        const list_t *list = self->all.at[i];
        const char *stem = (unsigned char)*list->word < '0'
                               ? list->word
                               : stemmer_stem(stemmer, list->word, strlen(list->word));
        add_element(arrays[WORDS], list->word);
        add_element(arrays[STEMS], text_equal(stem, list->word) ? NULL : stem);
        add_hex(arrays[HITS], &list->hits);
        add_hex(arrays[POSITIONS], &list->positions);
        bytes += list->hits.count + list->positions.count;
    }
    for (size_t i = 0; i < ARRAYS; i++)
        buffer_add_char(arrays[i], '}');
    return (posting_arrays_t){buffer_text(arrays[WORDS]), buffer_text(arrays[STEMS]),
                              buffer_text(arrays[HITS]), buffer_text(arrays[POSITIONS]), bytes};
}
