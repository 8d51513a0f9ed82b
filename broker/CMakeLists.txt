carrel_layer(broker USES proto common PACKAGES libmicrohttpd)
