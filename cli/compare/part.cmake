# The libraries of `carrel compare`.
carrel_packages(cli libcurl libarchive jansson libxxhash)
