// Drives libcurl's transfers from the broker's event loop, through one descriptor.
#ifndef BROKER_CURL_LOOP_H
#define BROKER_CURL_LOOP_H

#include <curl/curl.h>
#include <stdint.h>

typedef struct {
    CURLM *multi;
    int descriptor; // call curl_loop_run() when it is readable, and at the latest after
                    // curl_loop_timeout_ms()
    int64_t due_ms; // 0 if nothing is
} curl_loop_t;

void curl_loop_open(curl_loop_t *self);
void curl_loop_close(curl_loop_t *self);

int curl_loop_timeout_ms(const curl_loop_t *self, int longest);
void curl_loop_run(curl_loop_t *self);
// The CURLOPT_PRIVATE of the next transfer that has ended, or NULL.
void *curl_loop_next_ended(curl_loop_t *self, CURLcode *result);

#endif
