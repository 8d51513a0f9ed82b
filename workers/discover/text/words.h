// Splits text into the words that are indexed and searched for.
//
// A word is a run of letters or a run of digits, folded. In scripts without spaces each character is one,
// and a search looks for them in a row.
#ifndef DISCOVER_TEXT_WORDS_H
#define DISCOVER_TEXT_WORDS_H

#include "common/buffer.h"

typedef struct {
    const char *text; // valid during the call; never empty
    size_t size;
    size_t start, end; // in the source
    unsigned position;
    bool is_variant;  // another spelling, which is only indexed: "e-learning" also gives "elearning"
    bool is_common;   // such as "the", standing alone
    bool is_unspaced; // a character of Chinese, Japanese, Korean, Thai...
} word_t;

typedef void word_sink_t(void *context, const word_t *word);

// Takes any bytes. Returns the number of positions.
unsigned words_each(const char *text, size_t size, word_sink_t *sink, void *context);

// Appends the one word that stands for a whole title or identifier. "https://doi.org/10.1/X" and
// "doi:10.1/x" give the same, and so do a handle and its URLs. Such words sort before all others.
void words_whole(buffer_t *out, const char *text);

typedef struct stemmer stemmer_t;

// For English. It is freed with the arena.
stemmer_t *stemmer_new(arena_t *arena);
// Valid until the next call.
const char *stemmer_stem(stemmer_t *self, const char *word, size_t size);

#endif
