// Reads what a browser sends besides the URL: cookies and the fields of a form.
#include "repository/form.h"

#include "runtime/request.h"

#include <strings.h>

enum { LARGEST_FORM = 64 * 1024 };

static const char *cookie_in(arena_t *arena, const char *header, const char *name) {
    texts_t cookies = text_split(arena, header, ";");
    for (size_t i = 0; i < cookies.count; i++) {
        const char *value = text_after(cookies.at[i], name);
        if (!value || *value++ != '=')
            continue;
        size_t size = strlen(value);
        if (size >= 2 && value[0] == '"' && value[size - 1] == '"')
            value = arena_copy(arena, value + 1, size - 2);
        if (*value)
            return value;
    }
    return NULL;
}

const char *form_cookie(arena_t *arena, const pairs_t *headers, const char *name) {
    const char *value = NULL;
    for (size_t i = 0; i < headers->count && !value; i++)
        if (strcasecmp(headers->at[i].name, "Cookie") == 0 && strstr(headers->at[i].value, name))
            value = cookie_in(arena, headers->at[i].value, name);
    return value;
}

const char *form_field(carrel_request_t *request, const char *name) {
    static const char form_type[] = "application/x-www-form-urlencoded";
    const char *value = carrel_request_parameter(request, name);
    if (value || (value = pairs_get(&request->message->upload.fields, name, 0)))
        return value;
    const char *type = carrel_request_header(request, "Content-Type");
    size_t size = 0;
    const char *body = carrel_request_body(request, &size);
    pairs_t fields = {0};
    bool is_form = type && strncasecmp(type, form_type, strlen(form_type)) == 0 && size <= LARGEST_FORM &&
                   strlen(body) == size && url_parse_query(request->arena, body, &fields);
    return is_form ? pairs_get(&fields, name, 0) : NULL;
}
