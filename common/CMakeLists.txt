# The small parts that every layer uses.
carrel_layer(common PACKAGES libxml-2.0 libutf8proc libxxhash)
