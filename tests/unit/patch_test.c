// JSON Patch on metadata, against a model that keeps each field as a string with a letter for each value.
#include "common/memory.h"
#include "patching.h"
#include "unit.h"

enum { STEPS = 40 };

static const char *letters_of(arena_t *arena, const metadata_values_t *values, const field_t *field) {
    buffer_t *letters = buffer_in(arena);
    for (size_t i = 0; i < values->count; i++)
        if (values->at[i].field == field)
            buffer_add_text(letters, values->at[i].text);
    return buffer_text(letters);
}

static void insert(char *letters, size_t index, char letter) {
    memmove(letters + index + 1, letters + index, strlen(letters + index) + 1);
    letters[index] = letter;
}

static char take(char *letters, size_t index) {
    char letter = letters[index];
    memmove(letters + index, letters + index + 1, strlen(letters + index));
    return letter;
}

static void add_step(buffer_t *patch, random_t *random, const char *field, char *letters) {
    static const char *const ops[] = {"add", "remove", "replace", "move", "copy"};
    size_t count = strlen(letters);
    const char *op = count ? RANDOM_PICK(random, ops) : "add";
    size_t index = random_below(random, count + text_equal(op, "add"));
    size_t from = random_below(random, count);
    char letter = (char)('a' + random_below(random, 26));
    buffer_format(
        patch,
        "%s{\"op\":\"%s\",\"path\":\"/metadata/%s/%zu\",\"from\":\"/metadata/%s/%zu\",\"value\":{\"value\":\"%c\"}}",
        patch->size ? "," : "[", op, field, index, field, from, letter);
    if (text_equal(op, "remove") || text_equal(op, "replace"))
        take(letters, index);
    if (text_equal(op, "move") || text_equal(op, "copy"))
        letter = (char)(text_equal(op, "move") ? take(letters, from) : letters[from]);
    if (!text_equal(op, "remove"))
        insert(letters, index, letter);
}

static void a_patch_does_what_the_model_does(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 200; round++) {
        char letters[2][STEPS + 1] = {""};
        buffer_t *patch = buffer_in(*state);
        for (int step = 0; step < STEPS; step++) {
            size_t field = random_below(&random, 2);
            add_step(patch, &random, patching_fields[field].name, letters[field]);
        }
        buffer_add_char(patch, ']');
        metadata_values_t values = {0};
        assert_int_equal(patching_apply(*state, buffer_text(patch), patch->size, &values), 0);
        for (size_t field = 0; field < 2; field++)
            assert_string_equal(letters_of(*state, &values, &patching_fields[field]), letters[field]);
    }
}

static void what_cannot_be_done_is_refused(void **state) {
    static const struct {
        const char *patch;
        int status;
    } cases[] = {
        {"{}", 400},
        {"[{\"op\":\"add\"}]", 400},
        {"[{\"op\":\"add\",\"path\":\"/metadata/dc.a\"}]", 400},
        {"[{\"op\":\"add\",\"path\":\"/metadata/dc.c\",\"value\":\"x\"}]", 422},
        {"[{\"op\":\"add\",\"path\":\"/metadata/dc.a/-1\",\"value\":\"x\"}]", 400},
        {"[{\"op\":\"remove\",\"path\":\"/metadata/dc.a/0\"}]", 422},
        {"[{\"op\":\"remove\",\"path\":\"/metadata\"}]", 400},
        {"[{\"op\":\"move\",\"path\":\"/metadata/dc.a/0\"}]", 400},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(
            patching_apply(*state, cases[i].patch, strlen(cases[i].patch), &(metadata_values_t){0}),
            cases[i].status);
}

int main(void) {
    const struct CMUnitTest tests[] = {ARENA_TEST(a_patch_does_what_the_model_does),
                                       ARENA_TEST(what_cannot_be_done_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
