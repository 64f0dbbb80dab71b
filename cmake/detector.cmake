# Runs `ictus generate` now, and again whenever the model changes. Further arguments go to it.
function(ictus_generate model folder prefix)
    find_program(ICTUS_COMMAND ictus)
    if(NOT ICTUS_COMMAND)
        message(FATAL_ERROR "The ictus command is not on PATH. Name it with -DICTUS_COMMAND=FILE.")
    endif()
    if(prefix STREQUAL "")
        set(prefix ictus)
    endif()
    execute_process(
        COMMAND "${ICTUS_COMMAND}" generate "${model}" -o "${folder}" --prefix "${prefix}" ${ARGN}
        RESULT_VARIABLE status)
    if(NOT status EQUAL 0)
        message(FATAL_ERROR "`${ICTUS_COMMAND} generate` failed (${status}).")
    endif()
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${model}")
endfunction()

# Gives the prefix and the sources of the detector in a folder. `wanted` may be empty.
function(ictus_find_detector folder wanted prefix_variable sources_variable)
    # A bracket, star or question mark in the folder's name is no pattern.
    string(REGEX REPLACE "([[*?])" "[\\1]" literal "${folder}")
    if(wanted STREQUAL "")
        set(wanted "*")
    endif()
    file(GLOB found RELATIVE "${folder}" "${literal}/${wanted}_model.c")
    list(TRANSFORM found REPLACE "_model\\.c$" "")
    list(LENGTH found count)
    if(count EQUAL 0)
        message(FATAL_ERROR
            "${folder}: holds no ${wanted}_model.c. Name a folder from `ictus generate`.")
    elseif(count GREATER 1)
        list(JOIN found ", " names)
        message(FATAL_ERROR
            "${folder}: holds several detectors (${names}). Choose one with -DICTUS_PREFIX=NAME.")
    endif()
    file(GLOB sources CONFIGURE_DEPENDS "${literal}/${found}.c" "${literal}/${found}_*.c")
    set(${prefix_variable} "${found}" PARENT_SCOPE)
    set(${sources_variable} "${sources}" PARENT_SCOPE)
endfunction()
