// What submission-forms.xml and item-submission.xml say about vocabularies: which field of which collection
// uses which.
#ifndef REPOSITORY_FORMS_H
#define REPOSITORY_FORMS_H

#include "common/http.h"
#include "common/map.h"
#include "common/text.h"
#include "common/xml.h"

#include <carrel/settings.h>

typedef struct {
    const char *name;
    pairs_t pairs; // the displayed value as `name`, and the stored one as `value`
} value_pairs_t;

// A field, such as "dc.subject", that takes its values from a vocabulary in one submission process.
typedef struct {
    const char *process, *field, *vocabulary;
} form_use_t;

typedef struct {
    ARRAY_OF(value_pairs_t) value_pairs;
    ARRAY_OF(form_use_t) uses;                         // in the order of item-submission.xml
    map_t by_collection, by_entity_type, by_community; // the process for a handle or a type's label
    texts_t problems;                                  // each names a file, a line and the cause
} forms_t;

// Lives in the arena. A missing file counts as empty, and a broken one adds a problem.
const forms_t *forms_read(arena_t *arena, const carrel_settings_t *settings);
// The same from the files' root elements, either of which may be NULL.
forms_t *forms_from(arena_t *arena, const xmlNode *input_forms, const xmlNode *submission);

// The process for a collection. `communities` are the handles above it, the nearest first. May be NULL.
const char *forms_process(const forms_t *self, const char *handle, const char *entity_type,
                          const texts_t *communities);
// The vocabulary of a field in a process, or NULL.
const char *forms_vocabulary(const forms_t *self, const char *process, const char *field);

// A tree that the site offers for browsing.
typedef struct {
    const char *vocabulary;
    const char *facet; // its indexFieldName in discovery.xml
    texts_t fields;
} forms_browse_t;

typedef ARRAY_OF(forms_browse_t) forms_browses_t;

// The files of controlled-vocabularies/ that a form uses, whose fields one sidebar facet covers, and that
// webui.browse.vocabularies.disabled does not name.
forms_browses_t forms_browses(const forms_t *self, arena_t *arena, const carrel_settings_t *settings);

#endif
