// Reads any bytes as a vocabulary tree and as submission forms, and searches what comes of them.
#include "submission/entry.h"

#include "common/json.h"

static void search(arena_t *arena, vocabulary_t *tree) {
    terms_index(&tree->terms, arena);
    entry_query_t query = {.filter = tree->terms.all.at[0].label, .limit = 20};
    entries_t entries = entries_of_terms(arena, tree, &query);
    for (size_t i = 0; i < entries.page.count; i++)
        entry_write(entries.page.at[i], arena, &(carrel_json_t){.out = buffer_in(arena)});
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    arena_t *arena = arena_new();
    const char *problem = NULL;
    const xmlNode *root = xml_parse(arena, "input", (const char *)bytes, size, &problem);
    vocabulary_t tree = {"input", SOURCE_TREE, .delimiter = "::", .stores_ids = size % 2,
                         .paths_have_root = size % 3};
    if (root && terms_read_tree(&tree.terms, arena, "input", root, &problem))
        search(arena, &tree);
    forms_from(arena, xml_child(root, NULL), xml_next(xml_child(root, NULL), NULL));
    arena_destroy(arena);
    return 0;
}
