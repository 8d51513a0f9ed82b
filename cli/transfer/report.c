// Prints what an import will add and change.
#include "cli/transfer/import.h"

#include <inttypes.h>
#include <stdio.h>

static const char *title_of(const import_t *self, arena_t *arena, const char *collection) {
    return input_excerpt(arena, map_get(&self->titles, collection));
}

// Prints the values of one list that the other lacks, and returns how many those are.
static size_t print_missing(arena_t *arena, char sign, const metadata_values_t *values,
                            const metadata_values_t *other) {
    bool *is_matched = ARENA_ARRAY(arena, bool, other->count + 1);
    size_t count = 0;
    for (const metadata_value_t *value = values->at; value && value < values->at + values->count; value++) {
        size_t i = 0;
        while (i < other->count && (is_matched[i] || !value_equals(value, &other->at[i])))
            i++;
        is_matched[i] = true;
        if (i < other->count)
            continue;
        count++;
        printf("    %c %s", sign, value->field->name);
        if (value->language)
            printf("[%s]", input_excerpt(arena, value->language));
        printf(": %s", input_excerpt(arena, value->text));
        if (value->authority)
            printf(" (authority %s, confidence %" PRId64 ")", input_excerpt(arena, value->authority),
                   value->confidence);
        putchar('\n');
    }
    return count;
}

static void print_details(const import_t *self, arena_t *arena, const record_t *record) {
    const revision_t *metadata = &record->metadata;
    size_t differences = print_missing(arena, '-', &metadata->before, &metadata->after);
    differences += print_missing(arena, '+', &metadata->after, &metadata->before);
    if (record->has_new_metadata && !differences && !record->links.count)
        puts("    values change their order");
    for (size_t i = record->stored ? 0 : 1; i < record->collections.count; i++)
        printf("    %s \"%s\"\n", i ? "mapped into" : "owned by",
               title_of(self, arena, record->collections.at[i]));
    for (size_t i = 0; i < record->files.count; i++) {
        const record_file_t *file = &record->files.at[i];
        printf("    + file %s/%s, %" PRId64 " bytes%s\n", input_excerpt(arena, file->line.bundle),
               input_excerpt(arena, file->line.metadata.at[0].value), file->entry->size,
               file->line.is_primary ? ", primary" : "");
    }
    for (size_t i = 0; i < record->links.count; i++)
        printf("    + relation.%s: %s\n", input_excerpt(arena, record->links.at[i].label),
               input_excerpt(arena, record->links.at[i].other.name));
}

static void print_record(const import_t *self, arena_t *arena, const record_t *record) {
    static const char *const verbs[] = {"change", "withdraw", "reinstate", "delete"}; // by record_action_t
    const char *title = input_excerpt(
        arena, values_first(record->stored ? &record->metadata.before : &record->metadata.after, "dc.title"));
    if (!*title)
        title = "(no dc.title)";
    if (record->stored)
        printf("%s %s \"%s\"\n", verbs[record->action],
               input_excerpt(arena, record->stored->handle ? record->stored->handle : record->metadata.id),
               title);
    else
        printf("add \"%s\" to \"%s\"%s%s\n", title, title_of(self, arena, record->collections.at[0]),
               record->handle.name ? " as " : "", input_excerpt(arena, record->handle.name));
    if (record->stored || self->options.is_dry_run)
        print_details(self, arena, record);
}

void import_print_plan(const import_t *self) {
    arena_t *scratch = arena_new();
    if (self->community.is_new)
        printf("create the community \"%s\"\n", input_excerpt(scratch, self->community.title));
    if (self->collection.is_new)
        printf("create the collection \"%s\" in \"%s\"\n", input_excerpt(scratch, self->collection.title),
               input_excerpt(scratch, self->community.title));
    for (size_t i = 0; i < self->records.count; i++) {
        if (record_changes_anything(self->records.at[i]))
            print_record(self, scratch, self->records.at[i]);
        arena_reset(scratch);
    }
    arena_destroy(scratch);
    fflush(stdout);
}

const char *import_summary(const import_t *self) {
    size_t added = 0;
    size_t changed = 0;
    size_t deleted = 0;
    size_t files = 0;
    for (size_t i = 0; i < self->records.count; i++) {
        const record_t *record = self->records.at[i];
        added += !record->stored;
        deleted += record->action == ACTION_EXPUNGE;
        changed += record->stored && record->action != ACTION_EXPUNGE && record_changes_anything(record);
        files += record->files.count;
    }
    size_t same = self->records.count - added - changed - deleted;
    if (!self->records.count)
        return "No changes: the file has no items.";
    if (same == self->records.count)
        return arena_format(self->arena, "No changes: the site has %zu item%s as the file does.", same,
                            same == 1 ? "" : "s");
    return arena_format(self->arena, "%s: %zu item%s added with %zu file%s, %zu changed, %s%zu unchanged.",
                        self->options.is_dry_run ? "Dry run, so nothing was written. It would give"
                                                 : "Imported",
                        added, added == 1 ? "" : "s", files, files == 1 ? "" : "s", changed,
                        deleted ? arena_format(self->arena, "%zu deleted, ", deleted) : "", same);
}
