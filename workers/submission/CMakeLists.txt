# The worker type for controlled vocabularies.
carrel_layer(submission USES repository hal runtime)
