// The explorer's page, put together from the files of share/explorer/.
#include "core/explorer/explorer.h"

#include "common/memory.h"
#include "runtime/request.h"

#include <assert.h>
#include <openssl/evp.h>
#include <openssl/sha.h>

extern const char explorer_html[], explorer_css[], explorer_dom_js[], explorer_server_js[],
    explorer_description_js[], explorer_answer_js[], explorer_options_js[], explorer_explorer_js[];

static const char *const scripts[] = {explorer_dom_js,    explorer_server_js,  explorer_description_js,
                                      explorer_answer_js, explorer_options_js, explorer_explorer_js};

// Hashes instead of 'self', since the same origin also serves the files that people upload.
#define POLICY                                                                                               \
    "default-src 'none'; style-src 'sha256-%s'; script-src 'sha256-%s'; connect-src 'self'; img-src data:; " \
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// Copies the page up to the end of an opening tag, and fills that element. Returns the content's hash.
static const char *fill(carrel_request_t *request, const char **rest, const char *tag,
                        const char *const *parts, size_t count) {
    buffer_t *out = carrel_reply_json(request)->out;
    const char *inside = strstr(*rest, tag);
    assert(inside);
    inside += strlen(tag);
    buffer_add(out, *rest, (size_t)(inside - *rest));
    *rest = inside;
    size_t start = out->size;
    for (size_t i = 0; i < count; i++)
        buffer_add_text(out, parts[i]);
    unsigned char digest[SHA256_DIGEST_LENGTH];
    SHA256((const unsigned char *)out->bytes + start, out->size - start, digest);
    unsigned char *encoded = carrel_request_alloc(request, 2 * sizeof digest);
    EVP_EncodeBlock(encoded, digest, sizeof digest);
    return (const char *)encoded;
}

void explorer_answer_page(carrel_request_t *request) {
    const char *rest = explorer_html;
    const char *style = fill(request, &rest, "<style>", (const char *[]){explorer_css}, 1);
    const char *script = fill(request, &rest, "<script type=\"module\">", scripts, COUNT_OF(scripts));
    carrel_reply_text(request, "%s", rest);
    carrel_reply_header(request, "Content-Type", "text/html;charset=UTF-8");
    carrel_reply_header(request, "Content-Security-Policy",
                        carrel_request_format(request, POLICY, style, script));
    carrel_reply_header(request, "Referrer-Policy", "no-referrer");
}
