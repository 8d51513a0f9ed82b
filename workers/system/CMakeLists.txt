carrel_layer(system USES repository hal runtime)
