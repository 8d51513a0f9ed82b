# The libraries that tokens need.
carrel_packages(repository zlib jansson)
