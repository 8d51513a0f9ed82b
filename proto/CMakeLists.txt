# The messages between brokers and workers.
carrel_layer(proto USES common PACKAGES libzmq msgpack)
