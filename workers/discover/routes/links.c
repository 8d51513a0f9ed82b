// Writes the links of search answers.
#include "discover/routes/links.h"

#include "common/settings.h"

static bool is_named(const char *const *names, const char *name) {
    for (; *names; names++)
        if ((*names)[strlen(*names) - 1] == '.' ? text_after(name, *names) != NULL : text_equal(name, *names))
            return true;
    return false;
}

const char *links_url(carrel_request_t *request, const char *path, const char *const *names) {
    buffer_t *url = buffer_in(request->arena);
    buffer_add_text(url, settings_server_url(carrel_request_settings(request)));
    buffer_add_text(url, "/api/discover");
    buffer_add_text(url, path);
    for (size_t i = 0; i < request->parameters.count; i++)
        if (is_named(names, request->parameters.at[i].name))
            url_add_parameter(url, request->parameters.at[i].name, request->parameters.at[i].value);
    return buffer_text(url);
}

const char *links_add(arena_t *arena, const char *url, const char *name, const char *value) {
    if (!value)
        return url;
    buffer_t *longer = buffer_in(arena);
    buffer_add_text(longer, url);
    url_add_parameter(longer, name, value);
    return buffer_text(longer);
}

// `url` ends where a parameter can follow.
static void write_page(buffer_t *url, const char *rel, size_t number, carrel_json_t *json) {
    size_t size = url->size;
    buffer_add_text(url, "page=");
    buffer_add_integer(url, (int64_t)number);
    carrel_json_link(json, rel, buffer_text(url));
    url->size = size;
}

void links_write_paged(const paging_t *paging, const char *self, bool has_last, carrel_json_t *json) {
    const page_t *page = &paging->page;
    buffer_t *url = buffer_in(paging->arena);
    buffer_add_text(url, paging->url);
    if (page->sort_field)
        url_add_parameter(
            url, "sort",
            arena_format(paging->arena, "%s,%s", page->sort_field, page->is_descending ? "DESC" : "ASC"));
    if (page->size != DEFAULT_PAGE_SIZE) {
        url_add_parameter(url, "size", "");
        buffer_add_integer(url, (int64_t)page->size);
    }
    if (self || !page->number)
        carrel_json_link(json, "self", self ? self : buffer_text(url));
    buffer_add_char(url, strchr(buffer_text(url), '?') ? '&' : '?');
    if (page->number) {
        if (!self)
            write_page(url, "self", page->number, json);
        write_page(url, "first", 0, json);
        write_page(url, "prev", page->number - 1, json);
    }
    if (page_offset(page) + page->size < paging->total) {
        write_page(url, "next", page->number + 1, json);
        if (has_last)
            write_page(url, "last", (paging->total - 1) / page->size, json);
    }
}

void links_write_only(carrel_json_t *json, const char *rel, const char *href) {
    carrel_json_open(json, "_links");
    carrel_json_link(json, rel, href);
    carrel_json_close(json);
}
