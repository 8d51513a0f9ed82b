// All vocabularies of a site, read once from its configuration.
#ifndef SUBMISSION_LIBRARY_H
#define SUBMISSION_LIBRARY_H

#include "repository/forms.h"
#include "submission/terms.h"

typedef enum {
    SOURCE_PAIRS,
    SOURCE_TREE,
    SOURCE_AUTHORITY, // the authority keys in the site's metadata
    SOURCE_BROKEN,    // a file that could not be read
    SOURCE_FOREIGN,   // only DSpace can serve it
} source_t;

typedef struct {
    const char *name;
    source_t source;
    bool is_public;
    bool is_used;   // by a form or a setting
    texts_t fields; // that use it
    terms_t terms;

    // Of a tree, from vocabulary.plugin.NAME.*
    const char *delimiter;
    bool stores_path, shows_path, stores_ids, paths_have_root;
    int64_t preload_level;
} vocabulary_t;

typedef struct {
    arena_t *arena;
    const forms_t *forms;
    ARRAY_OF(vocabulary_t *) all;
    map_t by_name, by_field;
    bool has_upstream;
    texts_t problems; // each names the file and its line, or the setting, and the cause
    texts_t limits;   // what is in order, but is answered otherwise than by DSpace
} library_t;

// Lives in the arena. What is broken adds a problem, and the rest still loads.
library_t *library_read(arena_t *arena, const carrel_settings_t *settings);

// Takes NULL.
const vocabulary_t *library_find(const library_t *self, const char *name);

static inline bool vocabulary_is_served(const vocabulary_t *self) {
    return self && self->source < SOURCE_BROKEN;
}

#endif
