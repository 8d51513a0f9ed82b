# The libraries and built-in files from which a new site is made.
carrel_packages(cli libcrypto)

foreach(file schema/tables.sql schema/activity.sql schema/registries.sql schema/site.sql
             site/dspace.cfg site/spring/api/virtual-metadata.xml
             demo/builders.sql demo/files.sql demo/content.sql demo/config/demo.cfg demo/config/subjects.xml
             demo/config/submission-forms.xml demo/config/item-submission.xml)
    get_filename_component(symbol ${file} NAME)
    string(MAKE_C_IDENTIFIER share_${symbol} symbol)
    carrel_embed(cli ${symbol} share/${file})
endforeach()
