#include "frontends/pcf2/instance.h"
#include "runtime/capi/instance.h"

using namespace quintet;
using namespace quintet::capi;

quintet_error* quintet_bristol_header(const quintet_program* program, const uint32_t** inputs,
                                      size_t* input_count, const uint32_t** outputs,
                                      size_t* output_count) {
  return guarded([&] {
    const runtime::LoadedProgram& loaded = required(program, "program")->loaded;
    const CircuitHeader* header = loaded.program->header();
    if (header == nullptr) {
      fail(ErrorKind::Usage, "the program's format is {}, not bristol", loaded.format->name);
    }
    *required(inputs, "inputs") = header->inputs.data();
    *required(input_count, "input_count") = header->inputs.size();
    *required(outputs, "outputs") = header->outputs.data();
    *required(output_count, "output_count") = header->outputs.size();
  });
}

quintet_error* quintet_bristol_value(const quintet_instance* instance, size_t pair, size_t index,
                                     void* bytes, size_t size) {
  return guarded([&] {
    const auto& circuit = guest_as<pcf2::CircuitInstance>(instance, "bristol");
    if (pair >= circuit.pair_count()) {
      fail(ErrorKind::Usage, "there is no pair {}; the last is {}", pair, circuit.pair_count() - 1);
    }
    circuit.printer().copy_value(circuit.outputs(pair, uop::Party::Alice), index,
                                 array_at(static_cast<u8*>(bytes), size, "bytes"));
  });
}
