// A form reads the same however it is cut into pieces, and names come out as their senders meant them.
#include "common/memory.h"
#include "multipart_transcript.h"
#include "unit.h"

static void any_form_reads_back_in_pieces_of_any_size(void **state) {
    static const char *const bits[] = {"\r\n", "\r\n--", "\r\n--cu", "cu", "\n--cut", "x", "\r", "-"};
    random_t random = random_seeded();
    for (int round = 0; round < 2000; round++, arena_reset(*state)) {
        buffer_t *body = buffer_in(*state);
        buffer_t *expected = buffer_in(*state);
        buffer_add_text(body, random_one_in(&random, 2) ? "" : "preamble\r\n");
        for (size_t part = random_below(&random, 4); part > 0; part--) {
            buffer_format(body, "--cut%s\r\ncontent-disposition: form-data; name=p%zu\r\n\r\n",
                          part % 2 ? " " : "", part);
            buffer_format(expected, "<p%zu|-|->", part);
            for (size_t count = random_below(&random, 30); count > 0; count--) {
                const char *bit = RANDOM_PICK(&random, bits);
                size_t size =
                    strlen(bit) + (*bit == '\r' && !bit[1]); // with a NUL, so that no boundary forms
                buffer_add(body, bit, size);
                buffer_add(expected, bit, size);
            }
            buffer_add_text(body, "\r\n");
        }
        buffer_add_text(body, "--cut--");
        size_t piece = 1 + random_below(&random, 40);
        const buffer_t *cut_short = transcript_of(*state, body->bytes, body->size - 1, piece);
        assert_non_null(memchr(cut_short->bytes, '!', cut_short->size));
        buffer_add_text(body, random_one_in(&random, 2) ? "" : "\r\nepilogue\r\n--cut\r\n");
        const buffer_t *got = transcript_of(*state, body->bytes, body->size, piece);
        assert_int_equal(got->size, expected->size);
        assert_memory_equal(got->bytes, buffer_text(expected), got->size);
    }
}

static void heads_are_read_as_clients_write_them(void **state) {
    static const char *const cases[][2] = {
        {"name=\"f\"; filename=\"a;b=c.pdf\"\r\nContent-Type: a/b ", "<f|a;b=c.pdf|a/b>"},
        {"FILENAME=a ; name=f", "<f|a|->"},
        {"name=f; filename=\"C:\\dir\\a \\\"b\\\".txt\"", "<f|C:\\dir\\a \"b\".txt|->"},
        {"name=f; filename=a; filename*=UTF-8''%C3%A4.txt", "<f|ä.txt|->"},
        {"name=f; filename=\"\xe4.txt\"", "<f|ä.txt|->"},
        {"name=f; filename=\"\"", "<f||->"},
        {"filename=\"; name=f\"", "!a part has no Content-Disposition with a name"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *body = arena_format(
            *state, "--cut\r\nContent-Disposition: form-data; %s\r\n\r\n\r\n--cut--", cases[i][0]);
        assert_string_equal(transcript_of(*state, body, strlen(body), 7)->bytes, cases[i][1]);
    }
}

static void heads_and_parts_are_bounded(void **state) {
    const char *body = arena_format(*state, "--cut\r\nX: %9000s", "");
    assert_non_null(strstr(transcript_of(*state, body, strlen(body), 100)->bytes, "longer than"));
    buffer_t *many = buffer_in(*state);
    for (int i = 0; i <= 100; i++)
        buffer_add_text(many, "--cut\r\nContent-Disposition: form-data; name=a\r\n\r\n\r\n");
    assert_non_null(strstr(transcript_of(*state, many->bytes, many->size, 100)->bytes, "more than 100"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ARENA_TEST(any_form_reads_back_in_pieces_of_any_size),
        ARENA_TEST(heads_are_read_as_clients_write_them),
        ARENA_TEST(heads_and_parts_are_bounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
