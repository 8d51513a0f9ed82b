// Applies the READ policies that the index holds, on the day of the request.
//
// This is the rule of repository/permission.c for what is in the archive, applied to all documents at once.
#ifndef DISCOVER_INDEX_READERS_H
#define DISCOVER_INDEX_READERS_H

#include "discover/index/index.h"

// What one caller may see.
typedef struct {
    bits_t visible;
    bits_t managed;
    const bool *admitted; // for each value of FIELD_READERS
    bool is_admin;
    bool manages_containers;
} viewer_t;

// The same address for callers with the same rights, for as long as index_place() keeps it.
const viewer_t *readers_viewer(index_t *index);

static inline bool viewer_reads_text(const viewer_t *self, const mirror_t *mirror,
                                     const mirror_text_t *text) {
    bool is_admitted = true;
    for (uint32_t i = 0; i < text->guard_count; i++)
        is_admitted = is_admitted && self->admitted[mirror->guards.at[text->first_guard + i]];
    return is_admitted || bits_has(self->managed, text->slot);
}

// Gives FIELD_ACCESS_STATUS to the items that lack it.
void readers_derive_status(mirror_t *mirror, const state_t *state, const carrel_settings_t *settings);

#endif
