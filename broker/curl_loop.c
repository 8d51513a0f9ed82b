// Drives libcurl's transfers from the broker's event loop.
#include "broker/curl_loop.h"

#include "common/clock.h"
#include "common/memory.h"

#include <sys/epoll.h>
#include <unistd.h>

static int on_socket(CURL *easy, curl_socket_t socket, int wish, void *loop, void *unused) {
    (void)easy, (void)unused;
    const curl_loop_t *self = loop;
    struct epoll_event event = {.events = (wish & CURL_POLL_IN ? EPOLLIN : 0) |
                                          (wish & CURL_POLL_OUT ? EPOLLOUT : 0),
                                .data.fd = socket};
    if (!event.events)
        epoll_ctl(self->descriptor, EPOLL_CTL_DEL, socket, NULL);
    else if (epoll_ctl(self->descriptor, EPOLL_CTL_MOD, socket, &event) != 0)
        epoll_ctl(self->descriptor, EPOLL_CTL_ADD, socket, &event);
    return 0;
}

static int on_timer(CURLM *multi, long timeout_ms, void *loop) {
    (void)multi;
    curl_loop_t *self = loop;
    self->due_ms = timeout_ms < 0 ? 0 : clock_ms() + timeout_ms + (timeout_ms > 0); // never early
    return 0;
}

void curl_loop_open(curl_loop_t *self) {
    curl_global_init(CURL_GLOBAL_DEFAULT);
    *self = (curl_loop_t){curl_multi_init(), epoll_create1(EPOLL_CLOEXEC)};
    curl_multi_setopt(self->multi, CURLMOPT_SOCKETFUNCTION, on_socket);
    curl_multi_setopt(self->multi, CURLMOPT_SOCKETDATA, self);
    curl_multi_setopt(self->multi, CURLMOPT_TIMERFUNCTION, on_timer);
    curl_multi_setopt(self->multi, CURLMOPT_TIMERDATA, self);
    curl_multi_setopt(self->multi, CURLMOPT_MAXCONNECTS, 32L);
}

void curl_loop_close(curl_loop_t *self) {
    curl_multi_cleanup(self->multi);
    close(self->descriptor);
    curl_global_cleanup();
}

int curl_loop_timeout_ms(const curl_loop_t *self, int longest) {
    int64_t left_ms = self->due_ms ? self->due_ms - clock_ms() : longest;
    return left_ms < 0 ? 0 : left_ms < longest ? (int)left_ms : longest;
}

void curl_loop_run(curl_loop_t *self) {
    struct epoll_event events[64];
    int running;
    int count = epoll_wait(self->descriptor, events, COUNT_OF(events), 0);
    for (int i = 0; i < count; i++) {
        uint32_t seen = events[i].events;
        curl_multi_socket_action(self->multi, events[i].data.fd,
                                 (seen & (EPOLLIN | EPOLLHUP | EPOLLERR) ? CURL_CSELECT_IN : 0) |
                                     (seen & EPOLLOUT ? CURL_CSELECT_OUT : 0),
                                 &running);
    }
    if (self->due_ms && clock_ms() >= self->due_ms) {
        self->due_ms = 0;
        curl_multi_socket_action(self->multi, CURL_SOCKET_TIMEOUT, 0, &running);
    }
}

void *curl_loop_next_ended(curl_loop_t *self, CURLcode *result) {
    const CURLMsg *message = curl_multi_info_read(self->multi, &(int){0});
    char *transfer = NULL;
    if (message) {
        *result = message->data.result;
        curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &transfer);
    }
    return transfer;
}
