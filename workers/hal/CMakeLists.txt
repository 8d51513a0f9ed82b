carrel_layer(hal USES runtime PACKAGES jansson)
