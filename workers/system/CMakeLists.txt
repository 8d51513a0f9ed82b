# The worker type for statistics, signposting and alerts.
carrel_layer(system USES repository hal runtime)
