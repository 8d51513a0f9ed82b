# Plans, loads and writes declared resources.
carrel_layer(hal USES runtime PACKAGES jansson)
