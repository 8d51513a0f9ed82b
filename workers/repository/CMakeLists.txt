# What DSpace's tables mean.
carrel_layer(repository USES hal runtime PACKAGES libcrypto)
