// Parses what a request asks to have embedded, and which page of a list.
#include "hal/plan.h"

#include "common/text.h"

#include <strings.h>

const plan_t *plan_child(const plan_t *self, const char *rel) {
    const plan_t *child = self ? self->first_child : NULL;
    while (child && !text_equal(child->rel, rel))
        child = child->next;
    return child;
}

// The last step of a path, which is added if need be; NULL if the path is too deep.
static plan_t *walk(arena_t *arena, plan_t *step, const char *path, size_t deepest, bool embeds) {
    texts_t rels = text_split(arena, path, "/");
    if (rels.count > deepest)
        return NULL;
    for (size_t i = 0; i < rels.count; i++) {
        plan_t *child = (plan_t *)plan_child(step, rels.at[i]);
        if (!child) {
            child = ARENA_NEW(arena, plan_t);
            *child = (plan_t){.rel = rels.at[i], .size = DEFAULT_PAGE_SIZE, .next = step->first_child};
            step->first_child = child;
        }
        child->is_embedded |= embeds;
        step = child;
    }
    return step;
}

static size_t number_within(const char *text, int64_t least, int64_t most, size_t fallback) {
    int64_t number = 0;
    if (!text_to_integer(text, &number) || number < least)
        return fallback;
    return (size_t)(number > most ? most : number);
}

static bool add_size(arena_t *arena, plan_t *root, const char *setting, size_t deepest) {
    size_t path_size = strcspn(setting, "=");
    plan_t *step = walk(arena, root, arena_copy(arena, setting, path_size), deepest, false);
    if (step && setting[path_size])
        step->size = number_within(setting + path_size + 1, 1, INT32_MAX, DEFAULT_PAGE_SIZE);
    return step != NULL;
}

const plan_t *plan_parse(arena_t *arena, const pairs_t *parameters, size_t deepest) {
    plan_t *root = ARENA_NEW(arena, plan_t);
    for (size_t i = 0; i < parameters->count; i++) {
        bool is_path = text_equal(parameters->at[i].name, "embed");
        if (!is_path && !text_equal(parameters->at[i].name, "embed.size"))
            continue;
        texts_t values = text_split(arena, parameters->at[i].value, ",");
        for (size_t v = 0; v < values.count; v++)
            if (is_path ? !walk(arena, root, values.at[v], deepest, true)
                        : !add_size(arena, root, values.at[v], deepest))
                return NULL;
    }
    return root;
}

page_t page_parse(arena_t *arena, const pairs_t *parameters) {
    texts_t sort = text_split(arena, pairs_get(parameters, "sort", 0), ",");
    return (page_t){
        .number = number_within(pairs_get(parameters, "page", 0), 0, INT32_MAX, 0),
        .size = number_within(pairs_get(parameters, "size", 0), 1, LARGEST_PAGE_SIZE, DEFAULT_PAGE_SIZE),
        .sort_field = sort.count ? sort.at[0] : NULL,
        .is_descending = sort.count > 1 && strcasecmp(sort.at[sort.count - 1], "desc") == 0,
    };
}
