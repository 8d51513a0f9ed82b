// Bounds the time and the memory of client connections. A connection's phase is the list that it is on.
#include "broker/connections.h"

#include "common/clock.h"
#include "common/memory.h"
#include "common/settings.h"

#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

// libmicrohttpd clears a connection's whole buffer after a request, which makes it resident. So a new
// connection costs little, and one that was used costs about 40 kB.
enum { MOST_IDLE = 512, SAFELY_IDLE_MS = 1000 };

void connections_init(connections_t *self, const carrel_settings_t *settings) {
    *self = (connections_t){.idle_ms = settings_own_number(settings, "carrel.http.idle"),
                            .head_ms = settings_own_number(settings, "carrel.http.head"),
                            .closings = epoll_create1(EPOLL_CLOEXEC)};
    for (int phase = 0; phase < PHASES; phase++)
        TAILQ_INIT(&self->lists[phase]);
}

void connections_clear(connections_t *self) {
    close(self->closings);
}

static void enter(connections_t *self, connection_t *connection, phase_t phase) {
    connection->phase = phase;
    connection->since_ms = phase == PHASE_SERVED ? 0 : clock_ms();
    TAILQ_INSERT_TAIL(&self->lists[phase], connection, entry);
    self->counts[phase]++;
}

static void leave(connections_t *self, connection_t *connection) {
    TAILQ_REMOVE(&self->lists[connection->phase], connection, entry);
    self->counts[connection->phase]--;
}

connection_t *connections_add(connections_t *self, int socket, const struct sockaddr *address) {
    connection_t *connection = memory_zeroed(sizeof *connection);
    connection->socket = socket;
    epoll_ctl(self->closings, EPOLL_CTL_ADD, socket, &(struct epoll_event){EPOLLRDHUP, {.fd = socket}});
    client_format_address(address, connection->address);
    enter(self, connection, PHASE_NEW);
    return connection;
}

void connections_move(connections_t *self, connection_t *connection, phase_t phase) {
    leave(self, connection);
    enter(self, connection, phase);
}

void connections_remove(connections_t *self, connection_t *connection) {
    leave(self, connection);
    free(connection);
}

size_t connections_count(const connections_t *self) {
    size_t count = 0;
    for (int phase = 0; phase < PHASES; phase++)
        count += self->counts[phase];
    return count;
}

static void hang_up(connections_t *self, connection_t *connection) {
    static const char timeout[] =
        "HTTP/1.1 408 Request Timeout\r\nConnection: close\r\nContent-Type: application/json\r\n\r\n"
        "{\"status\":408,\"error\":\"Request Timeout\",\"message\":\"The request came too slowly "
        "(carrel.http.head for its headers, carrel.http.idle for its body)\"}";
    // The library cannot answer a request that it has not read whole.
    if (connection->phase == PHASE_HEAD || connection->phase == PHASE_BODY)
        send(connection->socket, timeout, strlen(timeout), MSG_DONTWAIT | MSG_NOSIGNAL);
    shutdown(connection->socket, SHUT_RDWR);
    connections_move(self, connection, PHASE_SERVED);
}

bool connections_may_keep(connections_t *self) {
    if (self->counts[PHASE_IDLE] < MOST_IDLE)
        return true;
    // Closing one that is in use would race with its next request.
    connection_t *oldest = TAILQ_FIRST(&self->lists[PHASE_IDLE]);
    if (clock_ms() - oldest->since_ms < SAFELY_IDLE_MS)
        return false;
    hang_up(self, oldest);
    return true;
}

// The library waits for edges, and misses a close that came with the last bytes. Shutting down a side that
// is closed already loses nothing, and makes a new edge.
static void repeat_closings(const connections_t *self) {
    struct epoll_event closed[256];
    for (int count = epoll_wait(self->closings, closed, COUNT_OF(closed), 0); count-- > 0;)
        shutdown(closed[count].data.fd, SHUT_RD);
}

void connections_sweep(connections_t *self) {
    repeat_closings(self);
    int64_t now = clock_ms();
    for (int phase = 0; phase < PHASE_SERVED; phase++) {
        int64_t limit_ms = phase == PHASE_HEAD ? self->head_ms : self->idle_ms;
        for (connection_t *oldest;
             (oldest = TAILQ_FIRST(&self->lists[phase])) && now - oldest->since_ms > limit_ms;)
            hang_up(self, oldest);
    }
}
