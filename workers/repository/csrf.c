// DSpace's guard against forged requests.
#include "repository/csrf.h"

#include "common/hex.h"
#include "common/settings.h"
#include "repository/form.h"
#include "repository/secret.h"
#include "runtime/request.h"

static const char cookie_name[] = "DSPACE-XSRF-COOKIE";
static const char header_name[] = "DSPACE-XSRF-TOKEN";

static const char *new_token(arena_t *arena) {
    unsigned char bytes[16];
    secret_random(bytes, sizeof bytes);
    const char *hex = hex_text(arena, bytes, sizeof bytes);
    return arena_format(arena, "%.8s-%.4s-4%.3s-8%.3s-%.12s", hex, hex + 8, hex + 13, hex + 17, hex + 20);
}

const char *csrf_current(carrel_request_t *request) {
    return form_cookie(request->arena, &request->message->headers, cookie_name);
}

void csrf_send(carrel_request_t *request, const char *token) {
    if (pairs_header(&request->lasting_headers, header_name))
        return;
    const carrel_settings_t *settings = carrel_request_settings(request);
    const char *path = settings_server_path(settings);
    // A UI on another site gets the cookie only with SameSite=None, which browsers take only over HTTPS.
    const char *reach =
        text_after(settings_server_url(settings), "https:") ? "Secure; SameSite=None" : "SameSite=Lax";
    token = token && text_is_uuid(token) ? token : new_token(request->arena);
    pairs_add(&request->lasting_headers, request->arena, header_name, token);
    pairs_add(&request->lasting_headers, request->arena, "Set-Cookie",
              arena_format(request->arena, "%s=%s; Path=%s; HttpOnly; %s", cookie_name, token,
                           *path ? path : "/", reach));
}

// A program without a cookie jar, such as dspace-rest, sends the cookie only to log in. A forged request
// cannot look like that: another site's page can set neither header, and the cookies that it rides on are
// then ignored.
static bool is_from_program(carrel_request_t *request, const char *header) {
    return !csrf_current(request) && text_is_uuid(header) &&
           text_after(carrel_request_header(request, "Authorization"), "Bearer ");
}

void csrf_check(carrel_request_t *request) {
    if (http_is_read(request->method) || text_equal(request->method, "OPTIONS"))
        return;
    const char *header = carrel_request_header(request, "X-XSRF-TOKEN");
    bool agrees = secret_equal(csrf_current(request), header ? header : form_field(request, "_csrf")) ||
                  is_from_program(request, header);
    if (!agrees || !header) // one that came as a parameter may be in a proxy's log by now
        csrf_send(request, NULL);
    if (!agrees)
        carrel_fail(request, 403, "Access is denied. Invalid CSRF token.");
}
