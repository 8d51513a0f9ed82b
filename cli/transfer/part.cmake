# The libraries of `carrel import` and `carrel export`.
carrel_packages(cli libarchive libutf8proc)
find_library(csv_library csv REQUIRED) # libcsv has no pkg-config file
target_link_libraries(carrel_cli PUBLIC ${csv_library})
