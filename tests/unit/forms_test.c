// Reading the submission forms.
#include "repository/forms.h"
#include "unit.h"

static const char input_forms[] =
    "<input-forms><form-definitions><form name='one'><row>"
    "<field><dc-element> type </dc-element><input-type value-pairs-name='types'>dropdown</input-type></field>"
    "<field><dc-element>identifier</dc-element><input-type value-pairs-name='ids'>qualdrop_value</input-type></field>"
    "<relation-field><linked-metadata-field><dc-schema>local</dc-schema><dc-element>topic</dc-element>"
    "<dc-qualifier>main</dc-qualifier></linked-metadata-field><vocabulary>topics</vocabulary></relation-field>"
    "</row></form></form-definitions><form-value-pairs><value-pairs value-pairs-name='types'>"
    "<pair><displayed-value>None</displayed-value><stored-value/></pair></value-pairs></form-value-pairs></input-forms>";

static const char submission[] =
    "<item-submission><submission-map><name-map collection-handle='default' submission-name='plain'/>"
    "<name-map collection-handle='1/2' submission-name='own'/><name-map community-handle='1/3' submission-name='near'/>"
    "<name-map community-handle='1/4' submission-name='far'/><name-map collection-entity-type='Person' submission-name='typed'/>"
    "</submission-map><step-definitions><step-definition id='one'><type>submission-form</type></step-definition>"
    "</step-definitions><submission-definitions><submission-process name='plain'><step id='one'/>"
    "</submission-process></submission-definitions></item-submission>";

static const xmlNode *parsed(arena_t *arena, const char *xml) {
    return xml_parse(arena, "forms.xml", xml, strlen(xml), &(const char *){0});
}

static void fields_have_their_vocabularies(void **state) {
    const forms_t *forms = forms_from(*state, parsed(*state, input_forms), parsed(*state, submission));
    assert_int_equal(forms->problems.count, 0);
    assert_string_equal(forms_vocabulary(forms, "plain", "dc.type"), "types");
    assert_string_equal(forms_vocabulary(forms, "plain", "local.topic.main"), "topics");
    assert_null(forms_vocabulary(forms, "plain", "dc.identifier"));
    assert_null(forms_vocabulary(forms, "own", "dc.type"));
    assert_string_equal(pairs_get(&forms->value_pairs.at[0].pairs, "None", 0), "");
}

static void the_handle_goes_before_the_type_and_the_community(void **state) {
    const forms_t *forms = forms_from(*state, NULL, parsed(*state, submission));
    texts_t above = text_split(*state, "1/9 1/3 1/4", " ");
    assert_string_equal(forms_process(forms, "1/2", "Person", &above), "own");
    assert_string_equal(forms_process(forms, "1/5", "Person", &above), "typed");
    assert_string_equal(forms_process(forms, "1/5", "Project", &above), "near");
    assert_string_equal(forms_process(forms, NULL, NULL, &(texts_t){0}), "plain");
}

// Misspells one word wherever it stands, so that the file stays well formed.
static const char *misspelled(arena_t *arena, random_t *random, const char *xml) {
    char *copy = arena_copy_text(arena, xml);
    texts_t words = text_split(arena, xml, "<>/=' ");
    const char *word = words.at[random_below(random, words.count)];
    for (char *at = copy; (at = strstr(at, word)); at += strlen(word))
        *at = 'X';
    return copy;
}

static void a_misspelling_leaves_whole_uses_or_names_a_line(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 1000; round++, arena_reset(*state)) {
        const forms_t *forms = forms_from(*state, parsed(*state, misspelled(*state, &random, input_forms)),
                                          parsed(*state, misspelled(*state, &random, submission)));
        for (size_t i = 0; i < forms->uses.count; i++)
            assert_non_null(forms_vocabulary(forms, forms->uses.at[i].process, forms->uses.at[i].field));
        for (size_t i = 0; i < forms->problems.count; i++)
            assert_non_null(text_after(forms->problems.at[i], "forms.xml, line 1: "));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ARENA_TEST(fields_have_their_vocabularies),
        ARENA_TEST(the_handle_goes_before_the_type_and_the_community),
        ARENA_TEST(a_misspelling_leaves_whole_uses_or_names_a_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
