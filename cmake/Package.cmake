# The manual page, the documentation, the systemd units and the Debian package.
set(packaging ${PROJECT_SOURCE_DIR}/share/packaging)

add_custom_command(
    OUTPUT carrel.1.gz
    COMMAND ${CMAKE_COMMAND} -DCARREL=$<TARGET_FILE:carrel> -DVERSION=${PROJECT_VERSION} -P ${packaging}/Manual.cmake
    DEPENDS carrel ${packaging}/Manual.cmake ${packaging}/carrel.1.in)
add_custom_target(manual ALL DEPENDS carrel.1.gz)
install(FILES ${PROJECT_BINARY_DIR}/carrel.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

install(FILES README.md TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY ${packaging}/systemd/ DESTINATION lib/systemd/system)
install(FILES ${packaging}/sysusers.conf DESTINATION lib/sysusers.d RENAME carrel.conf)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Carrel contributors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "server of the DSpace REST API")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Carrel serves a DSpace 9 site beside its Java backend, or a site of its own.
The package also has the library and headers for writing worker types.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION web)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS passwd)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS postgresql)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS libjansson-dev)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${packaging}/debian/*)
include(CPack)
