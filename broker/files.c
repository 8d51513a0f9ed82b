// Sends the file that a worker's reply names, from the assetstore.
#include "broker/files.h"

#include "broker/conditions.h"
#include "broker/range.h"
#include "common/log.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

// Opens a regular file below the store. Links are followed, but neither they nor ".." may lead out of it.
static const char *open_below(exchange_t *exchange, const char *store, struct stat *facts) {
    char root[PATH_MAX];
    char path[PATH_MAX];
    if (!realpath(store, root) ||
        !realpath(arena_format(exchange->arena, "%s/%s", root, exchange->reply.file), path))
        return strerror(errno);
    const char *below = text_after(path, root);
    if (!below || *below != '/')
        return "it is outside the assetstore";
    // O_NONBLOCK keeps a FIFO from stalling the loop, and has no effect on a regular file.
    exchange->file.descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (exchange->file.descriptor < 0 || fstat(exchange->file.descriptor, facts) != 0 ||
        fcntl(exchange->file.descriptor, F_SETFL, 0) != 0)
        return strerror(errno);
    return S_ISREG(facts->st_mode) ? NULL : "it is not a regular file";
}

static void apply_range(exchange_t *exchange, uint64_t size) {
    range_t range =
        range_parse(conditions_allow_range(exchange) ? exchange_header(exchange, "Range") : NULL, size);
    exchange->file.offset = range.offset;
    exchange->file.size = range.size;
    if (range.kind == RANGE_UNSATISFIABLE) {
        exchange_set_error(exchange, 416,
                           "The range starts past the end of the file, which has %" PRIu64 " bytes", size);
        exchange_add_header(exchange, "Content-Range",
                            arena_format(exchange->arena, "bytes */%" PRIu64, size));
    } else if (range.kind == RANGE_PART) {
        exchange->reply.status = 206;
        exchange_add_header(exchange, "Content-Range",
                            arena_format(exchange->arena, "bytes %" PRIu64 "-%" PRIu64 "/%" PRIu64,
                                         range.offset, range.offset + range.size - 1, size));
    }
}

void files_attach(const carrel_settings_t *settings, exchange_t *exchange) {
    const char *store = carrel_settings_text(settings, "assetstore.dir", "");
    struct stat facts = {0};
    errno = 0;
    const char *problem = open_below(exchange, store, &facts);
    if (problem) {
        bool is_busy = errno == EMFILE || errno == ENFILE;
        log_set_request(exchange->request.trace);
        log_error("cannot send %s from the assetstore %s for %s: %s", exchange->reply.file, store,
                  exchange->request.path, problem);
        log_set_request(NULL);
        exchange_set_error(exchange, is_busy ? 503 : 404, "%s",
                           is_busy ? "Too many files are open"
                                   : "The file's content is missing from the assetstore");
        return;
    }
    exchange_add_header(exchange, "Accept-Ranges", "bytes");
    exchange_add_header(exchange, "Last-Modified", http_date(exchange->arena, facts.st_mtime));
    exchange->file.size = (uint64_t)facts.st_size;
    if (!conditions_answer(exchange))
        apply_range(exchange, (uint64_t)facts.st_size);
}
