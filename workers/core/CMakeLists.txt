carrel_layer(core USES repository hal runtime)
