// Telling crawlers from people.
#include "system/crawlers.h"
#include "unit.h"

static void crawlers_are_known_by_their_names(void **state) {
    (void)state;
    assert_true(crawlers_include("Mozilla/5.0 (compatible; Googlebot/2.1)"));
    assert_true(crawlers_include("GPTBot"));
    assert_true(crawlers_include("Baiduspider"));
    assert_true(crawlers_include("Fetcher (+https://example.org/about)"));
    assert_true(crawlers_include("carrel-compare/1 (bot)"));
}

static void browsers_and_tools_are_not_crawlers(void **state) {
    (void)state;
    assert_false(crawlers_include(NULL));
    assert_false(crawlers_include("curl/7.88.1"));
    assert_false(crawlers_include("Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"));
    assert_false(crawlers_include("Mozilla/5.0 (Linux; Android 10; CUBOT_X30) Chrome/120.0 Mobile"));
    assert_false(crawlers_include("Botanica/1.0"));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(crawlers_are_known_by_their_names),
                                       cmocka_unit_test(browsers_and_tools_are_not_crawlers)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
