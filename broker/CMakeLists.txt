# The HTTP edge and the dispatcher.
carrel_layer(broker USES proto common PACKAGES libmicrohttpd libcurl libdeflate libcrypto jansson LIBRARIES pthread)
