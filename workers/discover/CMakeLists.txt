# The worker type for search, facets and browse.
find_package(Threads REQUIRED)
carrel_layer(discover USES repository hal runtime PACKAGES libutf8proc libxxhash
             LIBRARIES stemmer m Threads::Threads)
carrel_embed(discover schema_version_1 share/carrel/version-1.sql)
carrel_embed(discover default_discovery_xml share/carrel/discovery.xml)
