// All that reads a query or a metadata value: the parser, the splitter, dates and highlights.
#include "discover/query/parse.h"
#include "discover/search/highlight.h"
#include "discover/store/postings.h"
#include "discover/text/dates.h"

#include <assert.h>

static bool knows_short_names(const void *context, const char *name) {
    (void)context;
    return strlen(name) < 3;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    arena_t *arena = arena_new();
    const char *text = arena_copy(arena, data, size);
    assert(query_parse(arena, text, knows_short_names, NULL)->kind == QUERY_GROUP);
    date_instant(buffer_in(arena), text);

    postings_t *postings = postings_new(arena);
    postings_add_text(postings, 0, 0, text, size);
    postings_add_whole(postings, 0, 0, text);
    posting_arrays_t arrays = postings_finish(postings);
    assert(text_is_utf8(arrays.words, strlen(arrays.words)) &&
           text_is_utf8(arrays.stems, strlen(arrays.stems)));

    soughts_t sought = {(sought_t[]){{"a"}, {"b*", true}}, 2};
    highlighter_quote(highlighter_new(arena, &sought), text, size % 40, 5, &(texts_t){0});
    arena_destroy(arena);
    return 0;
}
