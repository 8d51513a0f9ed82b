carrel_layer(runtime USES proto common PACKAGES libpq)
