// Applies READ policies.
#include "discover/index/readers.h"

#include "repository/caller.h"
#include "runtime/request.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

enum { SECONDS_A_DAY = 24 * 60 * 60 };

typedef struct {
    char who[UUID_TEXT_SIZE];
    double first_day, last_day; // infinite if there is none
} policy_t;

static double read_day(const char **text, double none) {
    char *end;
    double day = strtod(*text, &end);
    bool is_given = end != *text;
    *text += strcspn(*text, " ;");
    *text += **text != '\0';
    return is_given ? day : none;
}

static bool next_policy(const char **readers, policy_t *policy) {
    if (!*readers || strnlen(*readers, UUID_TEXT_SIZE) < UUID_TEXT_SIZE)
        return false;
    memcpy(policy->who, *readers, UUID_TEXT_SIZE - 1);
    policy->who[UUID_TEXT_SIZE - 1] = '\0';
    *readers += UUID_TEXT_SIZE;
    policy->first_day = read_day(readers, -INFINITY);
    policy->last_day = read_day(readers, INFINITY);
    return true;
}

static bool is_in_force(const policy_t *policy, int64_t day) {
    return policy->first_day <= (double)day && policy->last_day >= (double)day;
}

static bool admits(const char *readers, const caller_t *caller, int64_t day) {
    for (policy_t policy; next_policy(&readers, &policy);)
        if (is_in_force(&policy, day) &&
            (strstr(caller->groups, policy.who) || text_equal(caller->person, policy.who)))
            return true;
    return false;
}

// An item is managed through its owning collection, not through one that it is mapped into.
static bits_t managed_by(index_t *index, const caller_t *caller) {
    arena_t *arena = index->request->arena;
    if (caller->class == CALLER_ADMIN)
        return index->current;
    bits_t managed = bits_new(arena, index->slots);
    texts_t objects = text_split(arena, caller->managed, "{,}");
    for (size_t i = 0; i < objects.count; i++) {
        uint32_t slot = mirror_slot_of_object(index->mirror, objects.at[i]);
        if (slot != NO_SLOT)
            bits_add(managed, slot);
    }
    const mirror_field_t *owners = mirror_field(index->mirror, FIELD_OWNER);
    bool *is_managed = ARENA_ARRAY(arena, bool, dictionary_count(&owners->values) + 1);
    for (uint32_t value = 0; value < dictionary_count(&owners->values); value++)
        is_managed[value] = strstr(caller->managed, dictionary_text(&owners->values, value)) != NULL;
    for (size_t i = 0; objects.count && i < owners->uses.count; i++)
        if (is_managed[owners->uses.at[i].value])
            bits_add(managed, owners->uses.at[i].slot);
    return managed;
}

static const viewer_t *new_viewer(index_t *index, const caller_t *caller) {
    const mirror_field_t *readers = mirror_field(index->mirror, FIELD_READERS);
    bool *admitted = index_keep(index, dictionary_count(&readers->values) + 1);
    for (uint32_t value = 0; value < dictionary_count(&readers->values); value++)
        admitted[value] = admits(dictionary_text(&readers->values, value), caller, index->state->day);
    bits_t managed = managed_by(index, caller);
    viewer_t *self = index_keep(index, sizeof *self);
    *self =
        (viewer_t){index_keep_bits(index, managed), index_keep_bits(index, managed), admitted,
                   caller->class == CALLER_ADMIN, caller->manages_collection || caller->manages_community};
    for (size_t i = 0; i < readers->uses.count; i++)
        if (admitted[readers->uses.at[i].value])
            bits_add(self->visible, readers->uses.at[i].slot);
    bits_keep(self->visible, index->current);
    return self;
}

const viewer_t *readers_viewer(index_t *index) {
    static const caller_t nobody = {.groups = "", .managed = ""};
    const caller_t *caller = caller_of(index->request);
    if (!caller->groups || !caller->managed)
        return new_viewer(index, &nobody); // the request has failed
    buffer_t *key = buffer_in(index->request->arena);
    buffer_add_text(key, caller->class == CALLER_ADMIN ? "admin " : "viewer ");
    buffer_add_text(key, caller->person ? caller->person : "");
    buffer_add_text(key, caller->groups);
    buffer_add_text(key, caller->managed);
    const viewer_t **kept = (const viewer_t **)index_place(index, key->bytes, key->size);
    if (!*kept)
        *kept = new_viewer(index, caller);
    return *kept;
}

// As the item's accessStatus says for an anonymous caller.
static const char *status_of(const char *readers, const state_t *state, double forever) {
    if (text_equal(readers, "none"))
        return "metadata.only";
    bool has_policy = false;
    double last_start = -INFINITY;
    for (policy_t policy; next_policy(&readers, &policy);) {
        if (!text_equal(policy.who, state->anonymous))
            continue;
        if (is_in_force(&policy, state->day))
            return "open.access";
        has_policy = true;
        last_start = fmax(last_start, policy.first_day);
    }
    return !has_policy || last_start >= forever ? "restricted"
           : last_start >= (double)state->day   ? "embargo"
                                                : "open.access";
}

void readers_derive_status(mirror_t *mirror, const state_t *state, const carrel_settings_t *settings) {
    struct tm forever = {
        .tm_year = (int)carrel_settings_integer(settings, "access.status.embargo.forever.year", 10000) - 1900,
        .tm_mon = (int)carrel_settings_integer(settings, "access.status.embargo.forever.month", 1) - 1,
        .tm_mday = (int)carrel_settings_integer(settings, "access.status.embargo.forever.day", 1)};
    double forever_day = (double)timegm(&forever) / SECONDS_A_DAY;
    const mirror_field_t *files = mirror_field(mirror, FIELD_MAIN_FILE);
    for (size_t i = mirror_field(mirror, FIELD_ACCESS_STATUS)->uses.count; i < files->uses.count; i++)
        mirror_add_value(
            mirror, FIELD_ACCESS_STATUS, files->uses.at[i].slot,
            status_of(dictionary_text(&files->values, files->uses.at[i].value), state, forever_day), NULL);
}
