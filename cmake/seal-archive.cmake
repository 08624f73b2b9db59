# Turns one of cargo's static libraries into an archive that shows only its public symbols. Run it with cmake -P, given:
#
#   INPUT, OUTPUT   the two archives
#   PUBLIC          a regular expression for the public names
#   HIDE            whether a shared object that links the archive is to keep even those to itself
#   CC, LD, OBJCOPY, READELF, AR
#
# Cargo's archive shows all of Rust's runtime, which clashes with any other Rust library's. It also holds code that
# nothing calls, and a program gets that too unless it links with --gc-sections.
cmake_minimum_required(VERSION 3.21)

set(work "${OUTPUT}.parts")
file(MAKE_DIRECTORY "${work}")
function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${work}" COMMAND_ERROR_IS_FATAL ANY)
endfunction()

run("${READELF}" --syms --wide "${INPUT}" OUTPUT_FILE "${work}/symbols")
file(STRINGS "${work}/symbols" names REGEX " GLOBAL +DEFAULT +[0-9]+ (${PUBLIC})$")
list(TRANSFORM names REPLACE "^.* " "")
if(NOT names)
  message(FATAL_ERROR "${INPUT} defines no symbol that matches ${PUBLIC}.")
endif()

set(inputs "${INPUT}")
if(HIDE)
  # A symbol is hidden once any object that mentions it says so.
  list(TRANSFORM names REPLACE ".+" "__asm__(\".globl \\0\\\\n.hidden \\0\")" OUTPUT_VARIABLE statements)
  file(WRITE "${work}/hide.c" "${statements};\n")
  run("${CC}" -c hide.c)
  list(PREPEND inputs hide.o)
endif()

# One object, with what the public symbols reach. Its other symbols can then be local.
list(TRANSFORM names PREPEND "--undefined=" OUTPUT_VARIABLE roots)
run("${LD}" -r --gc-sections ${roots} ${inputs} -o whole.o)
list(TRANSFORM names PREPEND "--keep-global-symbol=" OUTPUT_VARIABLE kept)
# The linker would swap a section group for another library's of the same name, and with -static it warns of some
# functions that are merely named. Embedded bitcode is only dead weight.
run("${OBJCOPY}" ${kept} --strip-unneeded -R .group -R .llvmbc -R .llvmcmd whole.o svmo.o)
file(REMOVE "${OUTPUT}")
run("${AR}" crsD "${OUTPUT}" svmo.o)
file(REMOVE_RECURSE "${work}")
