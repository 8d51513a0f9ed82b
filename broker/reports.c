// Queues the POST that a worker asks for with a download.
#include "broker/reports.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/settings.h"

#include <inttypes.h>

enum { MOST_QUEUED = 1000, MOST_SENDING = 4, LONGEST_HEADER = 1024 };

void reports_init(reports_t *self) {
    *self = (reports_t){0};
    TAILQ_INIT(&self->queue);
}

static exchange_t *dequeue(reports_t *self) {
    exchange_t *report = TAILQ_FIRST(&self->queue);
    TAILQ_REMOVE(&self->queue, report, queue_entry);
    self->queued--;
    return report;
}

void reports_clear(reports_t *self) {
    while (self->queued)
        exchange_destroy(dequeue(self));
}

// Warns ever more rarely: at each power of two.
static void lose(reports_t *self, const char *why) {
    self->lost++;
    if ((self->lost & (self->lost - 1)) == 0)
        log_warning("a download was not counted (%" PRId64 " so far): %s", self->lost, why);
}

static void add_header(exchange_t *report, const char *name, const char *value) {
    if (value)
        pairs_add(&report->request.headers, report->arena, name,
                  arena_copy(report->arena, value, strnlen(value, LONGEST_HEADER)));
}

void reports_note(reports_t *self, const carrel_settings_t *settings, const exchange_t *download) {
    const reply_t *reply = &download->reply;
    if (!reply->report_path || !reply->report_body || *reply->report_path != '/' ||
        !text_equal(download->request.method, "GET") || reply->status / 100 != 2 || download->file.offset)
        return;
    if (self->queued == MOST_QUEUED) {
        lose(self, "too many are waiting");
        return;
    }
    exchange_t *report = exchange_new_own(settings, "POST", reply->report_path);
    request_message_t *request = &report->request;
    request->trace = arena_copy_text(report->arena, download->request.trace);
    request->client = report->peer = arena_copy_text(report->arena, download->request.client);
    request->body = (bytes_t){arena_copy_text(report->arena, reply->report_body), strlen(reply->report_body)};
    add_header(report, "Content-Type", "application/json");
    add_header(report, "User-Agent", exchange_header(download, "User-Agent"));
    add_header(report, "Referer", exchange_header(download, "Referer"));
    // The check is only that the two match, and no browser is involved.
    add_header(report, "X-XSRF-TOKEN", request->trace);
    add_header(report, "Cookie", arena_format(report->arena, "DSPACE-XSRF-COOKIE=%s", request->trace));
    TAILQ_INSERT_TAIL(&self->queue, report, queue_entry);
    self->queued++;
}

exchange_t *reports_next(reports_t *self, const carrel_settings_t *settings) {
    if (!self->queued || self->sending == MOST_SENDING)
        return NULL;
    self->sending++;
    exchange_t *report = dequeue(self);
    report->deadline_ms = clock_ms() + settings_own_number(settings, "carrel.request.timeout");
    return report;
}

void reports_take(reports_t *self, const exchange_t *report) {
    self->sending--;
    if (report->reply.status / 100 != 2)
        lose(self,
             arena_format(report->arena, "POST %s got %" PRId64, report->request.path, report->reply.status));
}
