carrel_layer(proto USES common PACKAGES libzmq msgpack)
