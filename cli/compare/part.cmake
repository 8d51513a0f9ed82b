carrel_packages(cli libcurl libarchive jansson libxxhash)
