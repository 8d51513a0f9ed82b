// A line of the file `contents` in the Simple Archive Format.
#include "cli/transfer/contents.h"

#include "common/memory.h"

// The options that give metadata. "name" is Carrel's own, for a name that a file in a folder cannot have.
static const pair_t described[] = {
    {"name", "dc.title"},     {"description", "dc.description"},  {"iiif-label", "iiif.label"},
    {"iiif-toc", "iiif.toc"}, {"iiif-width", "iiif.image.width"}, {"iiif-height", "iiif.image.height"},
};

// As in -r 'Library staff'.
static bool parse_permission(contents_line_t *self, arena_t *arena, const char *text) {
    if (!text_after(text, "-r") && !text_after(text, "-w"))
        return false;
    self->action = text[1] == 'r' ? "READ" : "WRITE";
    const char *group = input_trim(arena, text + 2);
    size_t size = strlen(group);
    bool is_quoted = size > 1 && strchr("'\"", *group) && group[size - 1] == *group;
    self->group = is_quoted ? arena_copy(arena, group + 1, size - 2) : group;
    return *self->group;
}

static bool parse_option(contents_line_t *self, arena_t *arena, const char *option) {
    size_t size = strcspn(option, ":");
    const char *key = text_lower(arena, text_trim(arena, option, size));
    const char *text = option[size] ? input_trim(arena, option + size + 1) : NULL;
    if (!text)
        return false;
    if (text_equal(key, "primary"))
        return text_to_boolean(text, &self->is_primary);
    if (text_equal(key, "permissions"))
        return parse_permission(self, arena, text);
    if (text_equal(key, "bundle")) {
        self->bundle = text;
        return *text;
    }
    for (size_t i = 0; i < COUNT_OF(described); i++) {
        if (!text_equal(key, described[i].name))
            continue;
        if (*text && i == 0)
            self->metadata.at[0].value = text;
        else if (*text)
            pairs_add(&self->metadata, arena, described[i].value, text);
        return true;
    }
    return false;
}

bool contents_parse(contents_line_t *self, input_t *input, const char *where, const char *line) {
    arena_t *arena = input->arena;
    texts_t parts = text_split(arena, line, "\t");
    *self = (contents_line_t){.path = parts.count ? input_trim(arena, parts.at[0]) : ""};
    self->bundle = text_equal(self->path, "license.txt") ? "LICENSE" : "ORIGINAL";
    pairs_add(&self->metadata, arena, "dc.title", text_after(self->path, "./") ? self->path + 2 : self->path);
    if (text_after(self->path, "-r -s "))
        return input_problem(input, where,
                             "a file cannot be registered where it is; put it in the item's folder");
    bool is_whole = true;
    for (size_t i = 1; i < parts.count; i++)
        if (!parse_option(self, arena, parts.at[i]))
            is_whole = input_problem(input, where,
                                     "\"%s\" is not an option such as bundle:ORIGINAL, primary:true, "
                                     "description:TEXT or permissions:-r 'GROUP'",
                                     input_excerpt(arena, parts.at[i]));
    return is_whole;
}

const char *contents_mistyped_tab(const char *path) {
    static const char *const options[] = {"bundle:", "primary:", "description:", "permissions:"};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        const char *option = strstr(path, options[i]);
        if (option && option >= path + 2 && text_after(option - 2, "\\t"))
            return "the line has a backslash and a t where a tab belongs";
        if (option && option > path)
            return "the line needs a tab between the file's name and each option";
    }
    return NULL;
}
