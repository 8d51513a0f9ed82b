// ZeroMQ sockets that carry messages, and that never block.
#ifndef PROTO_SOCKET_H
#define PROTO_SOCKET_H

#include "proto/message.h"

#include <carrel/settings.h>

// How a broker's socket knows one worker's connection.
typedef struct {
    uint8_t size;
    char bytes[255];
} peer_t;

typedef enum { RECEIVED_NOTHING, RECEIVED_MESSAGE, RECEIVED_GARBAGE } received_t;

typedef struct sockets sockets_t;

// The ZeroMQ context of a process. Close its sockets before destroying it.
sockets_t *sockets_new(const carrel_settings_t *settings);
void sockets_destroy(sockets_t *self);

// A socket of one of ZeroMQ's types, with the limit on a message's size.
void *socket_open(sockets_t *sockets, int type);
void socket_set(void *socket, int option, int value);
// The descriptor that becomes readable when the socket may have a message. It is edge triggered: after any
// use of the socket, receive until there is nothing before waiting for it.
int socket_descriptor(void *socket);
// A worker's socket. NULL after a logged error.
void *socket_connect(sockets_t *sockets, const char *endpoint);
// Waits up to `linger_ms` for queued messages to leave, in the background.
void socket_close(void *socket, int linger_ms);

// `peer` is NULL on a worker's socket. False if the peer is gone or does not read.
bool socket_send(void *socket, const peer_t *peer, const message_t *message);
// With RECEIVED_GARBAGE, the message's `reason` says what is wrong.
received_t socket_receive(void *socket, peer_t *peer, arena_t *arena, message_t *message);

#endif
