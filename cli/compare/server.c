// Asks one of the two servers that are compared.
#include "cli/compare/server.h"

#include "common/log.h"

#include <jansson.h>
#include <xxhash.h>

enum { LARGEST_KEPT_BODY = 64 * 1024 * 1024 };

// "bot" keeps these requests out of both servers' usage statistics.
static const char agent[] = "carrel-compare/" CARREL_VERSION " (bot)";

typedef struct {
    answer_t *answer;
    buffer_t *body;
    XXH64_state_t *hash;
} transfer_t;

static size_t receive(const char *bytes, size_t one, size_t size, void *context) {
    const transfer_t *transfer = context;
    XXH64_update(transfer->hash, bytes, one * size);
    transfer->answer->size += one * size;
    if (transfer->answer->size <= LARGEST_KEPT_BODY)
        buffer_add(transfer->body, bytes, one * size);
    return one * size;
}

static const char *header_of(CURL *client, arena_t *arena, const char *name) {
    struct curl_header *header;
    return curl_easy_header(client, name, 0, CURLH_HEADER, -1, &header) == CURLHE_OK
               ? arena_copy_text(arena, header->value)
               : "";
}

answer_t server_get(const server_t *self, arena_t *arena, const char *target) {
    answer_t answer = {.base = self->base};
    transfer_t transfer = {&answer, buffer_in(arena), XXH64_createState()};
    XXH64_reset(transfer.hash, 0);
    curl_easy_setopt(self->client, CURLOPT_URL, arena_format(arena, "%s%s", self->url, target));
    curl_easy_setopt(self->client, CURLOPT_WRITEDATA, &transfer);
    CURLcode outcome = curl_easy_perform(self->client);
    answer.hash = XXH64_digest(transfer.hash);
    XXH64_freeState(transfer.hash);
    if (outcome != CURLE_OK)
        return (answer_t){.problem = curl_easy_strerror(outcome)};
    curl_off_t time_us = 0;
    curl_easy_getinfo(self->client, CURLINFO_TOTAL_TIME_T, &time_us);
    curl_easy_getinfo(self->client, CURLINFO_RESPONSE_CODE, &answer.status);
    answer.time_us = time_us;
    answer.type = header_of(self->client, arena, "Content-Type");
    answer.location = header_of(self->client, arena, "Location");
    answer.disposition = header_of(self->client, arena, "Content-Disposition");
    answer.body = answer.size <= LARGEST_KEPT_BODY ? buffer_text(transfer.body) : NULL;
    return answer;
}

static void close_client(void *client) {
    curl_easy_cleanup(client);
}

static CURL *open_client(arena_t *arena, long timeout_s) {
    CURL *client = curl_easy_init();
    arena_on_free(arena, close_client, client);
    curl_easy_setopt(client, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(client, CURLOPT_PROXY, ""); // only the two named servers see the log's paths
    curl_easy_setopt(client, CURLOPT_USERAGENT, agent);
    curl_easy_setopt(client, CURLOPT_ACCEPT_ENCODING, "gzip");
    curl_easy_setopt(client, CURLOPT_TIMEOUT, timeout_s);
    curl_easy_setopt(client, CURLOPT_WRITEFUNCTION, receive);
    return client;
}

static const char *without_last_slashes(arena_t *arena, const char *url) {
    size_t size = strlen(url);
    while (size && url[size - 1] == '/')
        size--;
    return arena_copy(arena, url, size);
}

bool server_open(server_t *self, arena_t *arena, const char *url, long timeout_s) {
    const char *host = text_after(url, "http://") ? text_after(url, "http://") : text_after(url, "https://");
    if (!host || !*host || *host == '/' || strpbrk(host, "@?# ")) {
        log_error("a server's URL must be like http://localhost:8080/server, without a user or a query");
        return false;
    }
    const char *plain = without_last_slashes(arena, url);
    // People often give the root document's URL.
    size_t size = strlen(plain);
    if (size > (size_t)(host - url) + strlen("/api") && text_equal(plain + size - strlen("/api"), "/api"))
        plain = arena_copy(arena, plain, size - strlen("/api"));
    host = plain + (host - url);
    *self = (server_t){plain, host + strcspn(host, "/"), plain, open_client(arena, timeout_s)};

    answer_t root = server_get(self, arena, "/api");
    if (root.problem) {
        log_error("%s does not answer (%s); start that server, or correct its URL", plain, root.problem);
        return false;
    }
    json_t *document = root.body ? json_loads(root.body, 0, NULL) : NULL;
    const char *base = json_string_value(json_object_get(document, "dspaceServer"));
    self->is_dspace = base && strstr(base, "://");
    if (self->is_dspace)
        self->base = without_last_slashes(arena, base);
    else
        log_warning("%s/api is not a DSpace root document (status %ld); the URL usually ends in /server",
                    plain, root.status);
    json_decref(document);
    return true;
}
