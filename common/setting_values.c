// Finds a key's row in the table of Carrel's own settings, and checks a value against it.
#include "common/setting_keys.h"

#include "common/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

typedef struct {
    setting_kind_t kind;
    const char *suffix;
    int64_t factor;
} unit_t;

static const unit_t units[] = {
    {SETTING_COUNT, "", 1},           {SETTING_BYTES, "", 1},
    {SETTING_BYTES, "K", 1 << 10},    {SETTING_BYTES, "KB", 1 << 10},
    {SETTING_BYTES, "M", 1 << 20},    {SETTING_BYTES, "MB", 1 << 20},
    {SETTING_BYTES, "G", 1 << 30},    {SETTING_BYTES, "GB", 1 << 30},
    {SETTING_DURATION, "ms", 1},      {SETTING_DURATION, "", 1000},
    {SETTING_DURATION, "s", 1000},    {SETTING_DURATION, "m", 60000},
    {SETTING_DURATION, "h", 3600000}, {0},
};

static bool key_matches(const char *pattern, const char *key) {
    for (; *pattern; pattern++) {
        if (*pattern == '*')
            key += strcspn(key, ".");
        else if (*pattern != *key++)
            return false;
    }
    return !*key;
}

const setting_key_t *setting_key_find(const char *key) {
    for (const setting_key_t *row = setting_keys; row->key; row++)
        if (key_matches(row->key, key))
            return row;
    return NULL;
}

bool setting_key_number(const setting_key_t *self, const char *value, int64_t *number) {
    const int64_t largest = self->kind == SETTING_BYTES ? INT64_C(1) << 50 : INT32_MAX;
    if (!isdigit((unsigned char)*value))
        return false;
    char *suffix;
    long long count = strtoll(value, &suffix, 10);
    suffix += strspn(suffix, " ");
    for (const unit_t *unit = units; unit->suffix; unit++) {
        if (unit->kind == self->kind && strcasecmp(suffix, unit->suffix) == 0 &&
            count <= largest / unit->factor) {
            *number = count * unit->factor;
            return true;
        }
    }
    return false;
}

static bool is_choice(const setting_key_t *self, arena_t *arena, const char *value) {
    texts_t choices = text_split(arena, self->choices, "|");
    *ARRAY_PUSH(arena, choices) = NULL;
    return text_in(choices.at, value);
}

const char *setting_key_objection(const setting_key_t *self, arena_t *arena, const char *value) {
    int64_t number = 0;
    bool is_enough = setting_key_number(self, value, &number) && number >= self->minimum;
    switch (self->kind) {
    case SETTING_BOOLEAN:
        return text_to_boolean(value, &(bool){0}) ? NULL : "true or false";
    case SETTING_COUNT:
        return is_enough ? NULL : arena_format(arena, "a whole number, %ld or more", self->minimum);
    case SETTING_BYTES:
        return is_enough ? NULL : arena_format(arena, "a size such as 64K or 8M, %ld or more", self->minimum);
    case SETTING_DURATION:
        return is_enough ? NULL
                         : arena_format(arena, "a time such as 500ms or 30s, %ldms or more", self->minimum);
    default:
        return !self->choices || is_choice(self, arena, value)
                   ? NULL
                   : arena_format(arena, "one of %s", self->choices);
    }
}
