# The libraries that writes need.
carrel_packages(repository jansson libcrypto)
