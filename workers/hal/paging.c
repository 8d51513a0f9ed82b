// Writes a page's numbers and links.
#include "hal/paging.h"

#include "common/text.h"

// The parameters that a link does not repeat as they were given.
enum { DROP_EMBED = 1, SET_PAGE = 2, SET_SIZE = 4, SET_SORT_LOWER = 8, SET_SORT_UPPER = 16 };

static size_t page_count(const paging_t *self) {
    return (self->total + self->page.size - 1) / self->page.size;
}

void paging_write_numbers(const paging_t *self, carrel_json_t *json) {
    carrel_json_open(json, "page");
    carrel_json_integer(json, "size", (int64_t)self->page.size);
    carrel_json_integer(json, "totalElements", (int64_t)self->total);
    carrel_json_integer(json, "totalPages", (int64_t)page_count(self));
    carrel_json_integer(json, "number", (int64_t)self->page.number);
    carrel_json_close(json);
}

static bool is_repeated(const char *name, int changes) {
    return !((changes & DROP_EMBED && (text_equal(name, "embed") || text_after(name, "embed."))) ||
             (changes & SET_PAGE && text_equal(name, "page")) ||
             (changes & SET_SIZE && text_equal(name, "size")) ||
             (changes & (SET_SORT_LOWER | SET_SORT_UPPER) && text_equal(name, "sort")));
}

static void write_link(const paging_t *self, carrel_json_t *json, const char *rel, size_t number,
                       int changes) {
    static const char *const directions[2][2] = {{"asc", "desc"}, {"ASC", "DESC"}};
    buffer_t url = {0};
    buffer_add_text(&url, self->url);
    for (size_t i = 0; self->parameters && i < self->parameters->count; i++)
        if (is_repeated(self->parameters->at[i].name, changes))
            url_add_parameter(&url, self->parameters->at[i].name, self->parameters->at[i].value);
    if (changes & SET_PAGE)
        url_add_parameter(&url, "page", arena_format(self->arena, "%zu", number));
    if (changes & SET_SIZE)
        url_add_parameter(&url, "size", arena_format(self->arena, "%zu", self->page.size));
    if (changes & (SET_SORT_LOWER | SET_SORT_UPPER) && self->page.sort_field)
        url_add_parameter(&url, "sort",
                          arena_format(self->arena, "%s,%s", self->page.sort_field,
                                       directions[!!(changes & SET_SORT_UPPER)][self->page.is_descending]));
    carrel_json_link(json, rel, buffer_text(&url));
    buffer_free(&url);
}

void paging_write_list_links(const paging_t *self, carrel_json_t *json) {
    const int changes = DROP_EMBED | SET_PAGE | SET_SIZE | SET_SORT_LOWER;
    size_t number = self->page.number;
    size_t pages = page_count(self);
    bool has_next = number + 1 < pages;
    if (number > 0 || has_next)
        write_link(self, json, "first", 0, changes);
    if (number > 0)
        write_link(self, json, "prev", number - 1, changes);
    write_link(self, json, "self", number, DROP_EMBED);
    if (has_next)
        write_link(self, json, "next", number + 1, changes);
    if (number > 0 || has_next)
        write_link(self, json, "last", pages ? pages - 1 : 0, changes);
}

void paging_write_link_links(const paging_t *self, carrel_json_t *json) {
    const int changes = SET_SORT_UPPER | (self->page.size == DEFAULT_PAGE_SIZE ? 0 : SET_SIZE);
    size_t number = self->page.number;
    if (number > 0) {
        write_link(self, json, "first", 0, changes | SET_PAGE);
        write_link(self, json, "prev", number - 1, changes | SET_PAGE);
    }
    write_link(self, json, "self", number, changes | (number > 0 ? SET_PAGE : 0));
    if (number + 1 < page_count(self)) {
        write_link(self, json, "next", number + 1, changes | SET_PAGE);
        write_link(self, json, "last", page_count(self) - 1, changes | SET_PAGE);
    }
}
