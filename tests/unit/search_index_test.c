// The structures of the search index.
#include "discover/index/dictionary.h"
#include "discover/index/ordering.h"
#include "discover/search/least.h"
#include "discover/store/postings.h"
#include "unit.h"

static void text_key(const void *values, uint32_t number, buffer_t *key) {
    buffer_add_text(key, dictionary_text(values, number));
}

static void an_ordering_stays_sorted_as_values_come(void **state) {
    (void)state;
    random_t random = random_seeded();
    dictionary_t values = {0};
    ordering_t order = {text_key, &values, .keeps_ranks = true};
    char text[9];
    for (int round = 0; round < 200; round++) {
        for (size_t count = random_below(&random, round % 20 ? 5 : 300); count; count--) {
            size_t size = random_text(&random, text, sizeof text, "abc");
            uint32_t number = dictionary_add(&values, text, size, NULL);
            assert_string_equal(dictionary_text(&values, number), text);
        }
        ordering_extend(&order, dictionary_count(&values));
        size_t with_prefix = 0;
        for (size_t rank = 0; rank < order.count; rank++) {
            const char *own = dictionary_text(&values, order.numbers[rank]);
            assert_int_equal(order.ranks[order.numbers[rank]], rank);
            assert_true(!rank || strcmp(dictionary_text(&values, order.numbers[rank - 1]), own) < 0);
            with_prefix += strncmp(own, "ba", 2) == 0;
        }
        assert_int_equal(ordering_find_end(&order, "ba", 2) - ordering_find(&order, "ba", 2), with_prefix);
    }
    ordering_free(&order);
    dictionary_free(&values);
}

static void the_least_come_first(void **state) {
    (void)state;
    random_t random = random_seeded();
    uint64_t numbers[50];
    for (int round = 0; round < 1000; round++) {
        size_t count = random_below(&random, COUNT_OF(numbers));
        for (size_t i = 0; i < count; i++) { // a shuffle of 0 up to count
            size_t other = random_below(&random, i + 1);
            numbers[i] = other == i ? i : numbers[other];
            numbers[other] = i;
        }
        size_t wanted = random_below(&random, 60);
        size_t size = least_first(numbers, count, wanted);
        assert_int_equal(size, wanted < count ? wanted : count);
        for (size_t i = 0; i < size; i++)
            assert_int_equal(numbers[i], i);
    }
}

static void postings_keep_their_stored_form(void **state) {
    postings_t *postings = postings_new(*state);
    postings_add_text(postings, 300, 40, "Cats cats", strlen("Cats cats"));
    postings_add_text(postings, 300, 40, "cats", strlen("cats"));
    posting_arrays_t arrays = postings_finish(postings);
    assert_string_equal(arrays.words, "{\"#40\",\"cats\"}");
    assert_string_equal(arrays.stems, "{NULL,\"cat\"}");
    assert_string_equal(arrays.hits, "{ac02280103,ac02280303}");
    assert_string_equal(arrays.positions, "{00,000165}");
    const char *hex = "ac0228";
    assert_int_equal(postings_read(&hex), 300);
    assert_int_equal(postings_read(&hex), 40);
    assert_int_equal(postings_read(&hex), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {ARENA_TEST(an_ordering_stays_sorted_as_values_come),
                                       ARENA_TEST(the_least_come_first),
                                       ARENA_TEST(postings_keep_their_stored_form)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
