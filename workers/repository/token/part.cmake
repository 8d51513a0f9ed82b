carrel_packages(repository zlib jansson)
