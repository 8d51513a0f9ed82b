carrel_layer(repository USES hal runtime PACKAGES libcrypto)
