// Settings: DSpace's syntax, the order of the layers, and the checks of Carrel's own keys.
#include "common/buffer.h"
#include "common/memory.h"
#include "common/properties.h"
#include "common/settings.h"
#include "unit.h"

#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>

static int remove_one(const char *path, const struct stat *facts, int type, struct FTW *place) {
    (void)facts, (void)type, (void)place;
    return remove(path);
}

static void remove_folder(void *path) {
    nftw(path, remove_one, 8, FTW_DEPTH | FTW_PHYS);
}

static const char *new_site(arena_t *arena) {
    char *dir = mkdtemp(arena_copy_text(arena, "/tmp/carrel-settings-XXXXXX"));
    assert_non_null(dir);
    arena_on_free(arena, remove_folder, dir);
    assert_int_equal(mkdir(arena_format(arena, "%s/config", dir), 0700), 0);
    return dir;
}

static void write_bytes(arena_t *arena, const char *dir, const char *name, const char *bytes, size_t size) {
    FILE *file = fopen(arena_format(arena, "%s/config/%s", dir, name), "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

static void write_text(arena_t *arena, const char *dir, const char *name, const char *text) {
    write_bytes(arena, dir, name, text, strlen(text));
}

static void release(void *settings) {
    settings_destroy(settings);
}

static const carrel_settings_t *load(arena_t *arena, const char *dir, const char *override) {
    carrel_settings_t *settings = settings_load(dir, (const char *[]){override, NULL});
    arena_on_free(arena, release, settings);
    return settings;
}

static const carrel_settings_t *load_text(arena_t *arena, const char *text) {
    const char *dir = new_site(arena);
    write_text(arena, dir, "dspace.cfg", text);
    return load(arena, dir, NULL);
}

static const char *joined(arena_t *arena, const carrel_settings_t *settings, const char *key) {
    const char *all = "";
    assert_non_null(settings);
    for (const char *const *value = carrel_settings_list(settings, key); *value; value++)
        all = arena_format(arena, "%s[%s]", all, *value);
    return all;
}

static void reads_dspace_syntax(void **state) {
    static const char *const cases[][2] = {
        {"a = 1", "[1]"},
        {"  a:1  \n", "[1]"},
        {"a 1", "[1]"},
        {"a\xC2\xA0= \xC2\xA0x", "[x]"},
        {"a =", ""},
        {"# a = 1\n! a = 2", ""},
        {"a = 1, 2\na = 3", "[1][2][3]"},
        {"a = 1\\, 2", "[1, 2]"},
        {"a = 1, \\\n  # left out, \\\n  2", "[1][2]"},
        {"a = 1\\\\\nb = 2", "[1\\]"},
        {"a = x # not a comment", "[x # not a comment]"},
        {"a = \\u00e4\\ud83d\\ude00\\n.", "[ä😀\n.]"},
        {"a = ^\\d+$", "[^\\d+$]"},
        {"b = 1\ra = ${b}\r\n", "[1]"},
        {"a = <${b}>\nb = ${c}${c}\nc = x, y", "[<xx>]"},
        {"a = ${nothing} $${b}\nb = 1", "[${nothing} ${b}]"},
        {"\xEF\xBB\xBF"
         "a = 1",
         "[1]"},
        {"# K\xE4se\na = 1", "[1]"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(joined(*state, load_text(*state, cases[i][0]), "a"), cases[i][1]);
}

static void refuses_what_it_cannot_use(void **state) {
    static const char *const files[] = {
        "a = ${b}\nb = ${a}",
        "a = K\xE4se",
        "include = missing.cfg",
        "include = dspace.cfg",
        "carrel.queue.size = 0",
        "carrel.request.timeout = soon",
        "carrel.limit.bytes = 3X",
        "carrel.log.format = xml",
        "dspace.server.url = localhost:8080",
        "carrel.pool.core.size = -1",
    };
    for (size_t i = 0; i < COUNT_OF(files); i++)
        assert_null(load_text(*state, files[i]));
    assert_null(load(*state, new_site(*state), NULL));
    assert_null(load(*state, NULL, "no-equals-sign"));
}

static void later_layers_replace_earlier_ones(void **state) {
    const char *dir = new_site(*state);
    write_text(*state, dir, "dspace.cfg",
               "name = more\na = 1\ninclude = ${name}.cfg\nincludeoptional = none.cfg\n"
               "b = 1\nc.d-e = 1\nf.g = 1\nseen = ${b}\ndspace.dir = /elsewhere");
    write_text(*state, dir, "more.cfg", "a = 2\nb = 2");
    write_text(*state, dir, "local.cfg", "b = 3\nb = 4\nc.d-e = 3\nf.g = 3");
    setenv("c__P__d__D__e", "5", true);
    setenv("f__P__g", "5", true);
    const carrel_settings_t *settings = load(*state, dir, "f.g=6");
    unsetenv("c__P__d__D__e");
    unsetenv("f__P__g");
    assert_string_equal(joined(*state, settings, "a"), "[1][2]");
    assert_string_equal(joined(*state, settings, "b"), "[3][4]");
    assert_string_equal(joined(*state, settings, "seen"), "[3]");
    assert_string_equal(joined(*state, settings, "c.d-e"), "[5]");
    assert_string_equal(joined(*state, settings, "f.g"), "[6]");
    assert_string_equal(carrel_settings_text(settings, "assetstore.dir", ""),
                        arena_format(*state, "%s/assetstore", dir));
}

static void reads_utf16(void **state) {
    const char *dir = new_site(*state);
    write_bytes(*state, dir, "dspace.cfg",
                "\xFF\xFE"
                "a\0=\0\xE4\0",
                8);
    assert_string_equal(joined(*state, load(*state, dir, NULL), "a"), "[ä]");
}

static void own_keys_have_units_and_defaults(void **state) {
    const carrel_settings_t *settings = load_text(
        *state,
        "carrel.limit.bytes = 2m\ncarrel.request.timeout = 2m\ncarrel.queue.size =\ncarrel.quue.size = 1");
    assert_int_equal(settings_own_number(settings, "carrel.limit.bytes"), 2 * 1024 * 1024);
    assert_int_equal(settings_own_number(settings, "carrel.request.timeout"), 120000);
    assert_int_equal(settings_own_number(settings, "carrel.queue.size"), 256);
    assert_int_equal(settings_warn_unknown(settings), 1);
}

static void add_escaped(buffer_t *file, const char *text, random_t *random) {
    for (; *text; text++) {
        if (random_one_in(random, 10) && *text != ' ')
            buffer_add_text(file, text[0] == 'a' ? "\\\n\t" : "");
        buffer_format(file,
                      strchr("\\,:=#! ", *text)  ? "\\%c"
                      : random_one_in(random, 5) ? "\\u%04x"
                                                 : "%c",
                      *text);
    }
}

static void what_is_written_is_read_back(void **state) {
    static const char *const line_ends[] = {"\n", "\r\n", "\r", "\n\n# note\n"};
    random_t random = random_seeded();
    for (int round = 0; round < 500; round++) {
        char middle[12];
        buffer_t *file = buffer_in(*state);
        const char *texts[3];
        for (size_t i = 0; i < COUNT_OF(texts); i++) {
            random_text(&random, middle, sizeof middle, "ab\\,:=#! .");
            texts[i] = arena_format(*state, "x%sx", middle);
            add_escaped(file, texts[i], &random);
            buffer_add_text(file, i == 0 ? " = " : i == 1 ? " , " : RANDOM_PICK(&random, line_ends));
        }
        properties_t properties = {0};
        assert_true(properties_parse(*state, file->bytes, file->size, &properties, &(size_t){0}));
        assert_int_equal(properties.count, 1);
        assert_string_equal(properties.at[0].key, texts[0]);
        assert_int_equal(properties.at[0].values.count, 2);
        assert_string_equal(properties.at[0].values.at[0], texts[1]);
        assert_string_equal(properties.at[0].values.at[1], texts[2]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ARENA_TEST(reads_dspace_syntax),
        ARENA_TEST(refuses_what_it_cannot_use),
        ARENA_TEST(later_layers_replace_earlier_ones),
        ARENA_TEST(reads_utf16),
        ARENA_TEST(own_keys_have_units_and_defaults),
        ARENA_TEST(what_is_written_is_read_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
