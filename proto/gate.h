// A broker's side of the protocol's transport: binds its endpoints, and lets in the keys that are allowed.
#ifndef PROTO_GATE_H
#define PROTO_GATE_H

#include "proto/socket.h"

typedef struct gate gate_t;

// Binds carrel.broker.bind. A successor waits for the broker before it to free them. NULL after a logged
// error.
gate_t *gate_new(const carrel_settings_t *settings, bool is_successor);
void gate_destroy(gate_t *self);

// For socket_send() and socket_receive().
void *gate_socket(const gate_t *self);

// Call gate_check_keys() when this descriptor is readable.
int gate_key_descriptor(const gate_t *self);
void gate_check_keys(gate_t *self);
// Call it now and then: it binds the ports that the broker before still had.
void gate_tend(gate_t *self);
// Frees the ipc paths for a successor. Workers that are connected stay so.
void gate_release(gate_t *self);

#endif
