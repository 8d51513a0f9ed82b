// Turns the folders of the Simple Archive Format into records. Each one with a dublin_core.xml is a new item.
#include "cli/transfer/import.h"
#include "common/log.h"
#include "common/xml.h"

#include <fnmatch.h>

static const char main_metadata[] = "dublin_core.xml";

typedef struct {
    import_t *import;
    arena_t *arena;
    const char *folder;
    record_t *record;
    int64_t room; // bytes left for all files, each as often as it is listed
} reading_t;

static bool is_metadata(const char *name) {
    return text_equal(name, main_metadata) || fnmatch("metadata_*.xml", name, 0) == 0;
}

static bool describes(const char *name) {
    return is_metadata(name) ||
           text_in((const char *[]){"contents", "collections", "handle", "relationships", NULL}, name);
}

static const char *at_line(const reading_t *self, const package_entry_t *entry, long line) {
    return arena_format(self->arena, "%s, line %ld", package_where(&self->import->package, entry->path),
                        line);
}

static bool is_plain(const reading_t *self, const char *where, const package_entry_t *entry) {
    return entry->is_plain ||
           input_problem(&self->import->input, where, "\"%s\" is a link or a device, not a file",
                         input_excerpt(self->arena, entry->name));
}

// Calls `read` with each line of one of the folder's files that is not empty. False if there is no such file.
static bool each_line(reading_t *self, const char *name, void (*read)(reading_t *self, mention_t line)) {
    const package_entry_t *entry = package_find(&self->import->package, self->folder, name);
    const char *where = entry ? package_where(&self->import->package, entry->path) : NULL;
    const char *text = entry && is_plain(self, where, entry) && entry->bytes
                           ? input_decode(&self->import->input, where, entry->bytes)
                           : NULL;
    for (long number = 1; text && *text; number++) {
        size_t size = strcspn(text, "\n");
        const char *line = input_trim(self->arena, arena_copy(self->arena, text, size));
        if (*line)
            read(self, (mention_t){at_line(self, entry, number), line});
        text += size + (text[size] != '\0');
    }
    return entry != NULL;
}

static package_entry_t *find_file(reading_t *self, const char *where, const char *path) {
    import_t *import = self->import;
    const char *shown = input_excerpt(self->arena, path);
    package_entry_t *entry = package_leaves(path) ? NULL : package_find(&import->package, self->folder, path);
    if (entry)
        return is_plain(self, where, entry) ? entry : NULL;
    if (package_leaves(path))
        input_problem(&import->input, where, "\"%s\" leads out of the item's folder", shown);
    else if (contents_mistyped_tab(path))
        input_problem(&import->input, where, "%s", contents_mistyped_tab(path));
    else
        input_problem(
            &import->input, where, "the item's folder has no file \"%s\"%s", shown,
            import->package.has_foreign_names
                ? "; some names in the archive are not UTF-8, so name their encoding, as in --encoding cp932"
                : "");
    return NULL;
}

static void read_file(reading_t *self, mention_t line) {
    import_t *import = self->import;
    record_file_t file = {.where = line.where};
    if (!contents_parse(&file.line, &import->input, line.where, line.name) ||
        !(file.entry = find_file(self, line.where, file.line.path)))
        return;
    for (size_t i = 0; i < file.line.metadata.count; i++)
        if (!fields_named(import->request, file.line.metadata.at[i].name))
            input_problem(&import->input, line.where, "the site has no metadata field %s",
                          file.line.metadata.at[i].name);
    if (file.entry->size > self->room)
        input_problem(&import->input, line.where,
                      "the files that are listed exceed what carrel.import.expansion allows");
    else
        self->room -= file.entry->size;
    file.entry->is_used = true;
    *ARRAY_PUSH(self->arena, self->record->files) = file;
}

static void read_collection(reading_t *self, mention_t line) {
    *ARRAY_PUSH(self->arena, self->record->named_collections) = line;
}

static void read_handle(reading_t *self, mention_t line) {
    if (self->record->handle.name)
        input_problem(&self->import->input, line.where, "an item has only one handle");
    self->record->handle = (mention_t){line.where, stored_handle(line.name)};
}

// As in "relation.isAuthorOfPublication folderName:person-1".
static void read_relationship(reading_t *self, mention_t line) {
    size_t size = strcspn(line.name, " \t");
    const char *label = arena_copy(self->arena, line.name, size);
    *ARRAY_PUSH(self->arena, self->record->links) =
        (record_link_t){{line.where, input_trim(self->arena, line.name + size)},
                        text_after(label, "relation.") ? text_after(label, "relation.") : label};
}

// NULL if it is missing or blank.
static const char *attribute(const reading_t *self, const xmlNode *node, const char *name) {
    const char *text = xml_attribute(self->arena, node, name);
    return text_is_blank(text) ? NULL : input_trim(self->arena, text);
}

static void read_value(reading_t *self, const char *where, const char *schema, const xmlNode *node) {
    import_t *import = self->import;
    const char *element = attribute(self, node, "element");
    const char *qualifier = attribute(self, node, "qualifier");
    bool is_qualified = qualifier && !text_equal(text_lower(self->arena, qualifier), "none");
    const char *name = arena_format(self->arena, "%s.%s%s%s", schema, element ? element : "",
                                    is_qualified ? "." : "", is_qualified ? qualifier : "");
    metadata_value_t value = {
        .text = input_trim(self->arena, values_clean(self->arena, xml_text(self->arena, node))),
        .language = attribute(self, node, "language"),
        .authority = attribute(self, node, "authority")};
    value.confidence = value.authority ? CONFIDENCE_ACCEPTED : CONFIDENCE_UNSET;
    const char *confidence = attribute(self, node, "confidence");
    if (!xml_is(node, "dcvalue"))
        input_problem(&import->input, where, "<%s> should be <dcvalue>", (const char *)node->name);
    else if (confidence && (!text_to_integer(confidence, &value.confidence) ||
                            value.confidence < CONFIDENCE_UNSET || value.confidence > CONFIDENCE_ACCEPTED))
        input_problem(&import->input, where, "a confidence is a number from -1 to 600");
    else if (*value.text && !(value.field = import_field(import, name)))
        input_problem(&import->input, where, "the site has no metadata field %s",
                      input_excerpt(self->arena, name));
    else if (*value.text && import_accepts(import, self->record, where, &value))
        *ARRAY_PUSH(self->arena, self->record->metadata.after) = value;
}

static void read_metadata(reading_t *self, const package_entry_t *entry, const char *folded_name) {
    input_t *input = &self->import->input;
    const char *where = package_where(&self->import->package, entry->path);
    if (!is_plain(self, where, entry))
        return;
    // XML names its own encoding, but editors often leave that out.
    const char *text = buffer_text(entry->bytes);
    size_t size = entry->bytes->size;
    if (!memmem(text, size < 200 ? size : 200, "encoding=", strlen("encoding=")) &&
        !memchr(text, '\0', size)) {
        if (!(text = input_decode(input, where, entry->bytes)))
            return;
        size = strlen(text);
    }
    arena_t *scratch = arena_new();
    const char *problem = NULL;
    const xmlNode *root = xml_parse(scratch, entry->name, text, size, &problem);
    const char *schema = attribute(self, root, "schema");
    if (!schema)
        schema = text_equal(folded_name, main_metadata)
                     ? "dc"
                     : arena_copy(self->arena, folded_name + strlen("metadata_"),
                                  strlen(folded_name) - strlen("metadata_.xml"));
    if (!xml_is(root, "dublin_core"))
        input_problem(input, where, "%s", root ? "the outermost element must be <dublin_core>" : problem);
    else
        XML_EACH (node, root, NULL)
            read_value(self, at_line(self, entry, xmlGetLineNo(node)), schema, node);
    arena_destroy(scratch);
}

static void read_item(reading_t *self, package_entry_t *const *entries, size_t count) {
    import_t *import = self->import;
    const char *path = arena_copy(self->arena, self->folder, strlen(self->folder) - (*self->folder != '\0'));
    self->record =
        import_add_record(import, *path ? package_where(&import->package, path) : import->input.path, NULL);
    self->record->name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    size_t problems = import->input.problem_count;
    bool has_contents = each_line(self, "contents", read_file);
    bool is_listing_sound = import->input.problem_count == problems;
    for (size_t i = 0; i < count; i++) {
        const char *name = input_fold(self->arena, entries[i]->name);
        if (text_equal(name, main_metadata) || (is_metadata(name) && !entries[i]->is_used))
            read_metadata(self, entries[i], name);
        else if (!has_contents && !describes(name))
            input_problem(&import->input, package_where(&import->package, entries[i]->path),
                          "the folder has no file named \"contents\" to list this in");
        else if (is_listing_sound && !entries[i]->is_used && !describes(name))
            log_warning("%s is left out, since \"contents\" does not list it",
                        package_where(&import->package, entries[i]->path));
    }
    each_line(self, "collections", read_collection);
    each_line(self, "handle", read_handle);
    each_line(self, "relationships", read_relationship);
}

// A folder whose files no item lists, and that is not just the one around the items, is an item gone wrong.
static void check_other_folder(reading_t *self, package_entry_t *const *entries, size_t count) {
    package_t *package = &self->import->package;
    for (size_t i = 0; i < count; i++) {
        if (entries[i]->bytes && !entries[i]->is_used) {
            input_problem(package->input, package_where(package, self->folder), "this folder has no %s",
                          main_metadata);
            return;
        }
        if (!entries[i]->is_used && self->import->records.count)
            log_warning("%s is left out, since no item lists it", package_where(package, entries[i]->path));
    }
}

static void each_folder(reading_t *self, bool of_items) {
    const package_t *package = &self->import->package;
    for (size_t first = 0, end = 0; first < package->entries.count; first = end) {
        self->folder = package->entries.at[first]->folder;
        while (end < package->entries.count && text_equal(package->entries.at[end]->folder, self->folder))
            end++;
        if ((package_find(package, self->folder, main_metadata) != NULL) == of_items)
            (of_items ? read_item : check_other_folder)(self, package->entries.at + first, end - first);
    }
}

void import_read_archive(import_t *self) {
    if (!package_open(&self->package, &self->input, describes))
        return;
    if (package_find(&self->package, "", "[Content_Types].xml") ||
        package_find(&self->package, "", "content.xml")) {
        input_problem(&self->input, self->input.path,
                      "this is a spreadsheet's own format; save it as \"CSV UTF-8\"");
        return;
    }
    reading_t reading = {self, self->arena, .room = self->package.most_bytes};
    each_folder(&reading, true);
    each_folder(&reading, false);
    if (!self->records.count && !self->input.problem_count)
        input_problem(&self->input, self->input.path, "no folder in this has a %s, as each item needs",
                      main_metadata);
}
