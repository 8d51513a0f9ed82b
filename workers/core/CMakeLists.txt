# The worker type for content, registries and downloads.
carrel_layer(core USES repository hal runtime)
