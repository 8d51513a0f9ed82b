// Words, dates, queries and highlights.
#include "common/memory.h"
#include "discover/query/parse.h"
#include "discover/search/highlight.h"
#include "discover/text/dates.h"
#include "discover/text/words.h"
#include "unit.h"

static void list_word(void *out, const word_t *word) {
    buffer_format(out, "%s%s%u ", word->text,
                  word->is_variant  ? "+"
                  : word->is_common ? "?"
                                    : "@",
                  word->position);
}

static void text_splits_into_words(void **state) {
    static const char *const cases[][2] = {
        {"The Søren's Straße", "the?0 soren@1 strasse@2 "},
        {"e-learning, on-line", "e@0 learning@1 elearning+0 on@2 line@3 online+2 "},
        {"McDonald 978-952 b2", "mcdonald@0 mc+0 donald+0 978@1 952@2 978952+1 b@3 2@4 "},
        {"cafe\u0301 hy\u00adphen \ufb01n", "cafe@0 hyphen@1 fin@2 "},
        {"中文x \xff", "中@0 文@1 x@2 "},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        buffer_t *out = buffer_in(*state);
        words_each(cases[i][0], strlen(cases[i][0]), list_word, out);
        assert_string_equal(buffer_text(out), cases[i][1]);
    }
}

static void check_word(void *size, const word_t *word) {
    assert_true(word->size && text_is_utf8(word->text, word->size));
    assert_true(word->start < word->end && word->end <= *(size_t *)size);
}

static void any_bytes_give_valid_words(void **state) {
    (void)state;
    random_t random = random_seeded();
    char text[400];
    for (int round = 0; round < 3000; round++) {
        size_t size = random_text(&random, text, sizeof text,
                                  round % 2 ? "aB1 -'s\xc3\xa4\xe4\xb8\xad\xcc\x81" : "a\xd0\xb6");
        words_each(text, size, check_word, &size);
    }
}

static void dates_are_read(void **state) {
    static const char *const cases[][2] = {
        {"2020", "2020-01-01T00:00:00Z"},
        {" 2020-3 ", "2020-03-01T00:00:00Z"},
        {"20200317", "2020-03-17T00:00:00Z"},
        {"17 March 2020", "2020-03-17T00:00:00Z"},
        {"03/17/2020", "2020-03-17T00:00:00Z"},
        {"2020-03-17T08:09:10.5Z", "2020-03-17T08:09:10Z"},
        {"nd", ""},
        {"2020-13", ""},
        {"1990-1995", ""},
        {"", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        buffer_t *out = buffer_in(*state);
        assert_int_equal(date_instant(out, cases[i][0]), *cases[i][1] != '\0');
        assert_string_equal(buffer_text(out), cases[i][1]);
    }
}

static void an_instant_reads_as_itself(void **state) {
    random_t random = random_seeded();
    char text[12];
    for (int round = 0; round < 20000; round++) {
        random_text(&random, text, sizeof text, "00112-/");
        buffer_t *first = buffer_in(*state);
        buffer_t *second = buffer_in(*state);
        assert_int_equal(date_instant(first, text),
                         date_instant(second, buffer_text(first)) || date_instant(second, text));
        assert_true(!first->size || text_equal(buffer_text(first), buffer_text(second)));
    }
}

static bool knows_f(const void *context, const char *name) {
    (void)context;
    return text_equal(name, "f");
}

// Returns the depth.
static int print_query(buffer_t *out, const query_t *query) {
    static const char *const roles[] = {"+", "", "-"};
    int depth = 0;
    buffer_format(out, "%s%s", roles[query->role], query->field && query->kind != QUERY_GROUP ? "f=" : "");
    if (query->kind == QUERY_RANGE)
        buffer_format(out, "<%s..%s>", query->low.text ? query->low.text : "",
                      query->high.text ? query->high.text : "");
    else if (query->kind != QUERY_GROUP)
        buffer_format(out, query->kind == QUERY_PHRASE ? "<%s>" : "%s", query->text);
    for (size_t i = 0; i < query->parts.count; i++) {
        buffer_add_char(out, i ? ' ' : '(');
        int below = 1 + print_query(out, query->parts.at[i]);
        depth = below > depth ? below : depth;
    }
    buffer_add_text(out, query->parts.count ? ")" : "");
    return depth;
}

static void queries_parse(void **state) {
    static const char *const cases[][2] = {
        {"a b", "+(+a +b)"},
        {"a OR b NOT c", "+(a b -c)"},
        {"a AND (b || f:c) -d !e", "+(+a +(b f=c) -d -e)"},
        {"f:(a OR \"b c\"~2)^3 f: [1 TO *]", "+(+(f=a f=<b c>) +f=<1..>)"},
        {"g:a f\\:b a^2", "+(+g:a +f:b +a)"},
        {"\"a b", "+(+\"a +b)"},
        {"a - b) [c", "+(+a +- +b) +[c)"},
        {"OR a AND", "+(+OR +a +AND)"},
        {"(10.1/(x)y z", "+(+(+10.1/(x)y +z))"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        buffer_t *out = buffer_in(*state);
        print_query(out, query_parse(*state, cases[i][0], knows_f, NULL));
        assert_string_equal(buffer_text(out), cases[i][1]);
    }
}

static void parsing_loses_no_word(void **state) {
    static const char *const pieces[] = {"z",    "z",  " ",  " ", "(",    "((((((((", ")",
                                         "\"",   "\\", "f:", "[", " TO ", "]",        " OR ",
                                         "NOT ", "-",  "+",  "~", "^2",   "*",        ":"};
    random_t random = random_seeded();
    for (int round = 0; round < 5000; round++) {
        buffer_t *text = buffer_in(*state);
        buffer_t *printed = buffer_in(*state);
        for (size_t count = random_below(&random, 40); count; count--)
            buffer_add_text(text, RANDOM_PICK(&random, pieces));
        assert_true(print_query(printed, query_parse(*state, buffer_text(text), knows_f, NULL)) <=
                    QUERY_DEEPEST + 1);
        int lost = 0;
        for (size_t i = 0; i < text->size; i++)
            lost += text->bytes[i] == 'z';
        for (size_t i = 0; i < printed->size; i++)
            lost -= printed->bytes[i] == 'z';
        assert_int_equal(lost, 0);
    }
}

static void passages_are_whole_characters_and_have_no_other_markup(void **state) {
    static const char *const pieces[] = {"cat", "Cats", " ", "<", "&", "ä", "中", "-", "dog"};
    soughts_t sought = {(sought_t[]){{"cat"}, {"中"}, {"do*", true}}, 3};
    highlighter_t *highlighter = highlighter_new(*state, &sought);
    random_t random = random_seeded();
    for (int round = 0; round < 2000; round++) {
        buffer_t *text = buffer_in(*state);
        for (size_t count = random_below(&random, 40); count; count--)
            buffer_add_text(text, RANDOM_PICK(&random, pieces));
        texts_t passages = {0};
        highlighter_quote(highlighter, buffer_text(text), random_below(&random, 30), 3, &passages);
        assert_true(passages.count <= 3 && (passages.count || !strstr(buffer_text(text), " Cats ")));
        for (size_t i = 0; i < passages.count; i++) {
            assert_true(text_is_utf8(passages.at[i], strlen(passages.at[i])) &&
                        strstr(passages.at[i], "<em>"));
            for (const char *tag = passages.at[i]; (tag = strchr(tag, '<')); tag++)
                assert_true(text_after(tag, "<em>") || text_after(tag, "</em>"));
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ARENA_TEST(text_splits_into_words),
        ARENA_TEST(any_bytes_give_valid_words),
        ARENA_TEST(dates_are_read),
        ARENA_TEST(an_instant_reads_as_itself),
        ARENA_TEST(queries_parse),
        ARENA_TEST(parsing_loses_no_word),
        ARENA_TEST(passages_are_whole_characters_and_have_no_other_markup),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
