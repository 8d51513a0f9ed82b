// The cells of DSpace's CSV: what is written comes back, and cannot run as a formula.
#include "cli/transfer/cell.h"
#include "common/text.h"
#include "repository/edit/values.h"
#include "unit.h"

static const separators_t separators = {',', "||", "::"};
static const metadata_value_t model = {.confidence = CONFIDENCE_UNSET};

static metadata_values_t read_new(arena_t *arena, const char *cell) {
    return cell_read(arena, &separators, cell, &(metadata_values_t){0}, &model, false);
}

static void only_a_confidence_makes_an_authority(void **state) {
    metadata_values_t values =
        read_new(*state, "A::B::key::600|| Law::Tax ||a::b::7||||Ada::virtual::12::600");
    assert_int_equal(values.count, 4);
    assert_string_equal(values.at[0].text, "A::B");
    assert_string_equal(values.at[0].authority, "key");
    assert_int_equal(values.at[0].confidence, 600);
    assert_string_equal(values.at[1].text, "Law::Tax");
    assert_null(values.at[1].authority);
    assert_string_equal(values.at[2].text, "a::b::7");
    assert_string_equal(value_relationship(&values.at[3]), "12");
    values = cell_read(*state, &separators, "Ada::key", &(metadata_values_t){0}, &model, true);
    assert_string_equal(values.at[0].authority, "key");
}

static void only_a_guard_is_dropped(void **state) {
    assert_string_equal(read_new(*state, "'=SUM(1)").at[0].text, "=SUM(1)");
    assert_string_equal(read_new(*state, "''-1").at[0].text, "'-1");
    assert_string_equal(read_new(*state, "'Tis a pity").at[0].text, "'Tis a pity");
}

static metadata_values_t random_values(arena_t *arena, random_t *random, const char *alphabet) {
    metadata_values_t values = {0};
    for (size_t count = 1 + random_below(random, 4); values.count < count;) {
        char text[9];
        random_text(random, text, sizeof text, alphabet);
        metadata_value_t value = model;
        value.text = arena_copy_text(arena, text);
        if (random_one_in(random, 4))
            value = (metadata_value_t){.text = value.text, .authority = "key", .confidence = 500};
        if (!text_is_blank(text))
            *ARRAY_PUSH(arena, values) = value;
    }
    return values;
}

static const char *written(arena_t *arena, const metadata_values_t *values) {
    buffer_t *cell = buffer_in(arena);
    cell_write(cell, &separators, values);
    return buffer_text(cell);
}

static void stored_values_come_back_whatever_they_hold(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 5000; round++) {
        metadata_values_t values = random_values(*state, &random, "a|:'=-@ \t\n60");
        const char *cell = written(*state, &values);
        assert_null(strchr("=+-@\t", cell[strspn(cell, " \n")]));
        metadata_values_t back = cell_read(*state, &separators, cell, &values, &model, false);
        assert_true(values_equal(&values, &back));
    }
}

static void values_without_separators_come_back_on_another_site(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 5000; round++) {
        metadata_values_t values = random_values(*state, &random, "a'=-@+\",");
        metadata_values_t back = read_new(*state, written(*state, &values));
        assert_true(values_equal(&values, &back));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ARENA_TEST(only_a_confidence_makes_an_authority),
        ARENA_TEST(only_a_guard_is_dropped),
        ARENA_TEST(stored_values_come_back_whatever_they_hold),
        ARENA_TEST(values_without_separators_come_back_on_another_site),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
