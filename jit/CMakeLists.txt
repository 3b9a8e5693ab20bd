# The back end is the host's; x64/ and a64/ mirror each other.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  set(back_end a64)
else()
  set(back_end x64)
endif()
quintet_library(jit FOLDERS ir passes backend backend/${back_end} region wires netlist
                USES quintet_uop quintet_garble asmjit::asmjit)
