// The questions that a client can ask about an object, such as whether to show an "edit" button.
#ifndef AUTH_FEATURES_H
#define AUTH_FEATURES_H

#include <carrel/api.h>

// A kind of object that has features.
typedef struct {
    const char *type;     // as in "core.item"
    const char *path;     // as in "core/items"
    const char *resource; // NULL if Carrel does not serve it
    carrel_kind_t id;
    const char *sql; // selects `id`, `parent`, and whatever else its conditions use
} subject_t;

typedef struct {
    const subject_t *subject;
    // On the subject's row `o`, and on the row `given` of decision.c.
    const char *condition;
} feature_rule_t;

enum { MOST_RULES = 8 };

typedef struct {
    const char *name, *description;
    feature_rule_t rules[MOST_RULES + 1]; // ended by a zeroed one
    bool is_for_readers; // it can hold for someone who may only read; if not, nobody asks PostgreSQL for them
} feature_t;

extern const subject_t *const subjects[]; // ended by NULL
extern const feature_t features[];        // ended by a zeroed one

// Each gives NULL if there is none.
const feature_t *feature_named(const char *name);
const char *feature_condition(const feature_t *self, const subject_t *subject);

#endif
