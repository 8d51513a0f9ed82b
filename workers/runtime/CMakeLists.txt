# A worker's loop, its requests and its database.
carrel_layer(runtime USES proto common PACKAGES libpq)
