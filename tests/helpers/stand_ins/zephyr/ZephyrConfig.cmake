# Stands in for Zephyr's build system, on the host: only the commands that the module uses.
# The test sets each CONFIG_ variable, and MODULE_CMAKE to the folder that module.yml names.
project(kernel LANGUAGES C)

add_library(zephyr_interface INTERFACE)
target_include_directories(zephyr_interface INTERFACE "${CMAKE_CURRENT_LIST_DIR}/include")
add_executable(app)
target_link_libraries(app PRIVATE zephyr_interface)

macro(zephyr_include_directories)
    target_include_directories(zephyr_interface INTERFACE ${ARGN})
endmacro()

macro(zephyr_compile_definitions)
    target_compile_definitions(zephyr_interface INTERFACE ${ARGN})
endmacro()

macro(zephyr_library_named name)
    set(current_library ${name})
    add_library(${name} STATIC)
    target_link_libraries(${name} PUBLIC zephyr_interface)
    target_link_libraries(app PRIVATE ${name})
endmacro()

macro(zephyr_library_sources)
    target_sources(${current_library} PRIVATE ${ARGN})
endmacro()

add_subdirectory("${EXTRA_ZEPHYR_MODULES}/${MODULE_CMAKE}" module)
