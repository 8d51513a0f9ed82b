carrel_packages(repository jansson libcrypto)
