carrel_layer(auth USES repository hal runtime)
