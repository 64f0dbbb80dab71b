# Builds a generated detector as a static library, and lets ctest run its self-test.
# With ICTUS_BOARD it builds a whole firmware image instead.
cmake_minimum_required(VERSION 3.20)

set(ICTUS_SOURCE "" CACHE PATH "A folder from `ictus generate`")
set(ICTUS_MODEL "" CACHE FILEPATH "A model from `ictus train`, to generate the C from")
set(ICTUS_PREFIX "" CACHE STRING "The prefix to generate with, or to choose in ICTUS_SOURCE")
set(ICTUS_BOARD "" CACHE STRING "microbit, mps2-an386 or riscv-virt, to build an image for")

include(cmake/detector.cmake)
if(ICTUS_SOURCE AND ICTUS_MODEL)
    message(FATAL_ERROR "Both ICTUS_SOURCE and ICTUS_MODEL are set. "
        "Clear one, as with -DICTUS_MODEL=")
elseif(ICTUS_SOURCE)
    set(folder "${ICTUS_SOURCE}")
elseif(ICTUS_MODEL)
    set(folder "${CMAKE_CURRENT_BINARY_DIR}/generated")
    if(ICTUS_BOARD)
        set(board_option --board "${ICTUS_BOARD}")
    endif()
    ictus_generate("${ICTUS_MODEL}" "${folder}" "${ICTUS_PREFIX}" ${board_option})
else()
    message(FATAL_ERROR "There is no detector to build. Name one in either way:\n"
        "  cmake -B build -DICTUS_SOURCE=DIR         (a folder from `ictus generate`)\n"
        "  cmake -B build -DICTUS_MODEL=model.json   (a model from `ictus train`)")
endif()

# The toolchain must be chosen before project().
if(ICTUS_BOARD)
    set(toolchain "${folder}/${ICTUS_BOARD}/toolchain.cmake")
    if(NOT EXISTS "${toolchain}")
        message(FATAL_ERROR "${folder}: was not generated with --board ${ICTUS_BOARD}.")
    elseif(NOT CMAKE_TOOLCHAIN_FILE)
        set(CMAKE_TOOLCHAIN_FILE "${toolchain}")
    endif()
endif()
project(ictus LANGUAGES C)
if(ICTUS_BOARD)
    if(NOT CMAKE_CROSSCOMPILING)
        message(FATAL_ERROR "This build folder is for the host. Use a new one for ${ICTUS_BOARD}.")
    endif()
    add_subdirectory("${folder}" image)
    return()
endif()

ictus_find_detector("${folder}" "${ICTUS_PREFIX}" prefix sources)

add_library(ictus STATIC ${sources})
target_include_directories(ictus PUBLIC "${folder}")
target_compile_features(ictus PUBLIC c_std_99)
set_target_properties(ictus PROPERTIES OUTPUT_NAME "${prefix}")

# A bare-metal toolchain can build the library, but has nowhere to run a program.
if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
    enable_testing()
    configure_file(cmake/check.c.in check.c @ONLY)
    add_executable(ictus_check "${PROJECT_BINARY_DIR}/check.c")
    target_link_libraries(ictus_check PRIVATE ictus)
    add_test(NAME self_test COMMAND ictus_check)
endif()
