# What `cmake --install` puts in place. The tree can be moved afterwards.
set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "The folder of libraries, below the prefix")
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS carrel)
install(TARGETS carrel_library carrel_projection EXPORT Carrel INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/carrel TYPE INCLUDE)
install(DIRECTORY workers/examples DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Carrel)
install(EXPORT Carrel NAMESPACE Carrel:: FILE CarrelConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(CarrelConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/CarrelConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH up_to_prefix /${CMAKE_INSTALL_LIBDIR}/pkgconfig /)
configure_file(cmake/carrel.pc.in carrel.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/carrel.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

include(cmake/Package.cmake OPTIONAL)
