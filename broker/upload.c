// Streams the file of a form into the assetstore.
#include "broker/upload.h"

#include "broker/edge.h"
#include "broker/multipart.h"
#include "common/clock.h"
#include "common/encoding.h"
#include "common/hex.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/settings.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <openssl/evp.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { STRIDE = 8 * 1024 * 1024, UNCHECKED_BYTES = 1024 * 1024, UNLOCKED_GRACE_S = 60 };

static const char incoming[] = ".incoming";

typedef struct upload {
    exchange_t *exchange;
    const carrel_settings_t *settings;
    dispatcher_t *dispatcher;
    exchange_t *check;        // of the login, while its answer is awaited
    const char *store, *path; // the path is NULL while there is no file
    multipart_t *form;
    EVP_MD_CTX *md5;
    int file;
    bool has_file_part;
    int64_t received, field_bytes, flushed, file_limit, body_limit, reserve;
    bool is_anonymous, has_asked;
    ARRAY_OF(buffer_t *) values; // of request.upload.fields
    buffer_t *value;             // being read; NULL within the file's part
} upload_t;

static void *close_file(void *file) {
    close(*(int *)file);
    free(file);
    return NULL;
}

// The last close of a removed file frees its blocks, which takes about a second for each gigabyte.
static void remove_file(upload_t *self) {
    if (!self->path)
        return;
    unlink(self->path);
    self->path = NULL;
    int *file = memory_zeroed(sizeof *file);
    *file = self->file;
    pthread_t thread;
    if (self->flushed && pthread_create(&thread, NULL, close_file, file) == 0)
        pthread_detach(thread);
    else
        close_file(file);
}

static void forget_check(upload_t *self) {
    if (self->check)
        self->check->upload = NULL;
    self->check = NULL;
}

static void release(void *upload) {
    upload_t *self = upload;
    forget_check(self);
    remove_file(self);
    EVP_MD_CTX_free(self->md5);
}

static bool has_failed(const upload_t *self) {
    return self->exchange->reply.status;
}

static void fail_to_store(upload_t *self, int problem) {
    bool is_full = problem == ENOSPC || problem == EDQUOT || problem == EFBIG;
    log_set_request(self->exchange->request.trace);
    log_error("cannot store an upload in %s/%s: %s", self->store, incoming, strerror(problem));
    log_set_request(NULL);
    exchange_set_error(self->exchange, is_full ? 507 : 503, "%s",
                       is_full ? "The assetstore has no room for this file"
                               : "The assetstore cannot be written to; the server's log says why");
}

static void require_room(upload_t *self, int64_t bytes) {
    struct statvfs disk;
    if (fstatvfs(self->file, &disk) == 0 && disk.f_blocks &&
        (double)disk.f_bavail * (double)disk.f_frsize < (double)bytes + (double)self->reserve)
        fail_to_store(self, ENOSPC);
}

// The lock tells uploads_tidy() in any broker that the file is in use.
static void create_file(upload_t *self) {
    exchange_t *exchange = self->exchange;
    const char *below = arena_format(exchange->arena, "%s/%s", incoming, exchange->request.trace);
    const char *path = arena_format(exchange->arena, "%s/%s", self->store, below);
    mkdir(self->store, 0777);
    mkdir(arena_format(exchange->arena, "%s/%s", self->store, incoming), 0777);
    self->file = *self->store ? open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666) : -1;
    if (self->file < 0) {
        fail_to_store(self, errno);
        return;
    }
    flock(self->file, LOCK_EX | LOCK_NB);
    self->path = path;
    self->md5 = EVP_MD_CTX_new();
    if (!EVP_DigestInit_ex(self->md5, EVP_md5(), NULL))
        fail_to_store(self, ENOTSUP);
    else
        require_room(self, exchange->body_size > 0 ? exchange->body_size : 0);
}

static void on_part(void *context, const part_t *part) {
    upload_t *self = context;
    exchange_t *exchange = self->exchange;
    self->value = NULL;
    if (!text_equal(part->name, "file")) {
        *ARRAY_PUSH(exchange->arena, self->values) = self->value = buffer_in(exchange->arena);
        pairs_add(&exchange->request.upload.fields, exchange->arena, part->name, NULL);
    } else if (self->has_file_part && !has_failed(self)) {
        exchange_set_error(exchange, 400, "The form has two parts named \"file\"; send one file a request");
    } else {
        self->has_file_part = true;
        exchange->request.upload.name = part->filename;
        exchange->request.upload.content_type = part->content_type;
    }
}

static void refuse_size(upload_t *self) {
    if (self->is_anonymous)
        exchange_set_error(self->exchange, 401, "Authentication is required to upload a file");
    else
        exchange_set_error(self->exchange, 413,
                           "The file is larger than %" PRId64 " bytes (carrel.limit.upload)",
                           self->file_limit);
}

static void store(upload_t *self, const char *bytes, size_t size) {
    int64_t *stored = &self->exchange->request.upload.size;
    if ((*stored += (int64_t)size) > self->file_limit) {
        refuse_size(self);
        return;
    }
    EVP_DigestUpdate(self->md5, bytes, size);
    for (ssize_t written; size; bytes += written, size -= (size_t)written) {
        if ((written = write(self->file, bytes, size)) < 0) {
            fail_to_store(self, errno);
            return;
        }
    }
    if (*stored - self->flushed >= STRIDE) {
        // Starts writing back, so that the worker's fsync is not a silence long enough to count as its death.
        sync_file_range(self->file, self->flushed, 0, SYNC_FILE_RANGE_WRITE);
        self->flushed = *stored;
        require_room(self, 0);
    }
}

static void on_data(void *context, const char *bytes, size_t size) {
    upload_t *self = context;
    if (has_failed(self))
        return;
    if (self->value && (self->field_bytes += (int64_t)size) > self->body_limit)
        exchange_set_error(self->exchange, 413,
                           "The form's fields are larger than %" PRId64
                           " bytes (carrel.limit.body); a file goes in the part named \"file\"",
                           self->body_limit);
    else if (self->value)
        buffer_add(self->value, bytes, size);
    else if (self->path)
        store(self, bytes, size);
}

static void refuse_form(upload_t *self, const char *problem) {
    if (problem && !has_failed(self))
        exchange_set_error(self->exchange, 400, "The multipart form cannot be read: %s", problem);
}

static bool is_too_large(const upload_t *self, int64_t body_size) {
    return body_size > self->body_limit + (self->is_anonymous ? 0 : self->file_limit);
}

// Only a worker can verify a token. It answers this with 200 for a login, and with 204 for none.
static void check_login(upload_t *self) {
    const request_message_t *request = &self->exchange->request;
    exchange_t *check = self->check = exchange_new_own(self->settings, "GET", "/api/authn/status/eperson");
    self->has_asked = check->is_login_check = true;
    check->upload = self;
    check->request.trace = arena_copy_text(check->arena, request->trace);
    check->request.client = arena_copy_text(check->arena, request->client);
    pairs_add(&check->request.headers, check->arena, "Authorization",
              arena_copy_text(check->arena, exchange_header(self->exchange, "Authorization")));
    check->deadline_ms = clock_ms() + settings_own_number(self->settings, "carrel.request.timeout");
    dispatcher_submit(self->dispatcher, check);
}

void upload_take_check(const exchange_t *check) {
    upload_t *self = check->upload;
    if (!self)
        return;
    forget_check(self);
    if (check->reply.status == 204)
        exchange_set_error(self->exchange, 401, "Authentication is required to upload a file");
    else if (check->reply.status != 200)
        exchange_set_error(self->exchange, 503, "The upload's login cannot be checked: GET %s got %" PRId64,
                           check->request.path, check->reply.status);
    if (has_failed(self))
        remove_file(self);
    edge_resume(self->exchange);
}

static void feed(upload_t *self, const char *bytes, size_t size) {
    if (!has_failed(self) && is_too_large(self, self->received += (int64_t)size))
        refuse_size(self);
    if (!has_failed(self))
        refuse_form(self, multipart_feed(self->form, bytes, size));
    if (has_failed(self))
        remove_file(self);
}

// A made-up token must not fill the disk, so a large file waits until its sender is known.
static bool take(void *upload, const char *bytes, size_t size) {
    upload_t *self = upload;
    feed(self, bytes, size);
    if (!has_failed(self) && !self->has_asked && self->received > UNCHECKED_BYTES)
        check_login(self);
    return !self->check;
}

// Content-Encoding is ignored, since DSpace's Python client says gzip of a body that is not compressed.
void upload_begin(const carrel_settings_t *settings, dispatcher_t *dispatcher, exchange_t *exchange) {
    const char *method = exchange->request.method;
    if ((!text_equal(method, "POST") && !text_equal(method, "PUT")) ||
        !multipart_is_form(exchange_header(exchange, "Content-Type")))
        return;
    upload_t *self = exchange->upload = ARENA_NEW(exchange->arena, upload_t);
    *self = (upload_t){.exchange = exchange,
                       .settings = settings,
                       .dispatcher = dispatcher,
                       .store = carrel_settings_text(settings, "assetstore.dir", ""),
                       .form = multipart_new(exchange->arena, exchange_header(exchange, "Content-Type"),
                                             (multipart_hooks_t){on_part, on_data, self}),
                       .file_limit = settings_own_number(settings, "carrel.limit.upload"),
                       .body_limit = settings_own_number(settings, "carrel.limit.body"),
                       .reserve = settings_own_number(settings, "carrel.upload.reserve"),
                       .is_anonymous = text_is_blank(exchange_header(exchange, "Authorization"))};
    arena_on_free(exchange->arena, release, self);
    if (!self->form)
        refuse_form(self, "its Content-Type names no boundary");
    else if (is_too_large(self, exchange->body_size))
        refuse_size(self);
    else if (!self->is_anonymous) // or the file is dropped, and the worker refuses the request
        create_file(self);
    if (!has_failed(self) && !self->is_anonymous)
        exchange->sink = (sink_t){.take = take, .state = self};
}

// NULL if it is not text. The same client appends the type of its JSON to the value.
static const char *text_of(buffer_t *value) {
    static const char suffix[] = ";application/json";
    if (!encoding_to_utf8(value) || !text_is_utf8(buffer_text(value), value->size))
        return NULL;
    if (value->size >= strlen(suffix) &&
        text_equal(buffer_text(value) + value->size - strlen(suffix), suffix))
        value->size -= strlen(suffix);
    return buffer_text(value);
}

static const char *finish_md5(upload_t *self) {
    unsigned char digest[EVP_MAX_MD_SIZE];
    unsigned size = 0;
    EVP_DigestFinal_ex(self->md5, digest, &size);
    return hex_text(self->exchange->arena, digest, size);
}

bool upload_finish(exchange_t *exchange) {
    upload_t *self = exchange->upload;
    request_message_t *request = &exchange->request;
    if (!self)
        return true;
    forget_check(self); // the worker that takes the file checks the login anyway
    // An anonymous form came into the edge's buffer, under the limits of any other body.
    feed(self, request->body.bytes, request->body.size);
    request->body = (bytes_t){0};
    refuse_form(self, multipart_finish(self->form));
    for (size_t i = 0; i < self->values.count && !has_failed(self); i++) {
        pair_t *field = &request->upload.fields.at[i];
        if (!(field->value = text_of(self->values.at[i])))
            exchange_set_error(
                exchange, 400,
                "The form's part \"%.100s\" is not UTF-8 text; a file goes in the part named \"file\"",
                field->name);
    }
    if (self->path && self->has_file_part) {
        request->upload.path = self->path + strlen(self->store) + 1;
        request->upload.md5 = finish_md5(self);
    }
    return !has_failed(self);
}

void upload_discard(exchange_t *exchange) {
    if (exchange->upload)
        remove_file(exchange->upload);
}

// A file is locked before its first byte is written.
static bool is_left_over(int folder, const char *name) {
    int file = openat(folder, name, O_WRONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (file < 0)
        return false;
    struct stat facts;
    bool is_left = fstat(file, &facts) == 0 &&
                   (facts.st_size || time(NULL) - facts.st_mtime > UNLOCKED_GRACE_S) &&
                   flock(file, LOCK_EX | LOCK_NB) == 0;
    close(file);
    return is_left;
}

void uploads_tidy(const carrel_settings_t *settings) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", carrel_settings_text(settings, "assetstore.dir", ""), incoming);
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (is_left_over(dirfd(folder), entry->d_name))
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
}
