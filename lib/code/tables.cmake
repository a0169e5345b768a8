# SPDX-License-Identifier: GPL-3.0-or-later
# Embeds the tables of the built-in codes as one string, so that no data file is needed.
file(GLOB table_files CONFIGURE_DEPENDS code/standards/tables/*.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${table_files})
set(table_literals "")
foreach(table_file ${table_files})
    file(READ ${table_file} table_text)
    string(APPEND table_literals "R\"table(${table_text})table\"\n")
endforeach()
file(CONFIGURE OUTPUT code_tables.inc CONTENT "@table_literals@" @ONLY)
