carrel_layer(submission USES repository hal runtime)
