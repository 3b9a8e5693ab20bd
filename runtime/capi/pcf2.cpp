#include "frontends/pcf2/instance.h"
#include "frontends/registry.h"
#include "runtime/capi/instance.h"
#include "runtime/capi/thread_state.h"
#include "runtime/circuits/party_inputs.h"
#include "runtime/circuits/two_party.h"

using namespace quintet;
using namespace quintet::capi;

struct quintet_party_result : runtime::PartyResult {
  std::shared_ptr<const Program> program;  // which the printer refers to
  pcf2::OutputPrinter printer;
  Warnings warnings;
};

namespace {

pcf2::CircuitInstance& circuit_of(const quintet_instance* instance) {
  return guest_as<pcf2::CircuitInstance>(instance, "pcf2 or bristol");
}

uop::Party party_of(quintet_party party) {
  if (party != QUINTET_ALICE && party != QUINTET_BOB) {
    fail(ErrorKind::Usage, "there is no party {}", static_cast<int>(party));
  }
  return party == QUINTET_ALICE ? uop::Party::Alice : uop::Party::Bob;
}

void add_inputs(const void* inputs, size_t count, size_t size, runtime::PartyInputs& to) {
  if (count == 0 || count > garble::kMostRuns) {
    fail(ErrorKind::Usage, "there must be 1 to {} inputs, not {}", garble::kMostRuns, count);
  }
  const u8* const first = bytes_at(inputs, size, "input").data();
  for (size_t index = 0; index < count; ++index) {
    to.add_integer({first + index * size, size}, fmt::format("input {}", index + 1));
  }
}

pcf2::Notation notation_of(const runtime::LoadedProgram& loaded,
                           const quintet_instance_options& given) {
  Options options = loaded.options;
  const Options own = options_of(given.settings, given.setting_count);
  for (const auto& [name, value] : own.entries()) options.add(name, value);
  if (options.text("bit-order")) check_options(*loaded.format, options);
  return pcf2::Notation(options);
}

class CallbackTransport final : public garble::Transport {
 public:
  explicit CallbackTransport(const quintet_channel& channel) : channel_(channel) {
    required(channel.send, "send");
    required(channel.receive, "receive");
  }

  void send(Bytes bytes) override {
    CallbackOutput(channel_.send, channel_.context).write_bytes(bytes);
  }

  size_t receive(std::span<u8> into) override {
    size_t size = 0;
    rethrow(call_host(channel_.receive, channel_.context, into.data(), into.size(), &size));
    if (size > into.size()) {
      fail(ErrorKind::Usage, "`receive` gave {} bytes with room for {}", size, into.size());
    }
    return size;
  }

 private:
  quintet_channel channel_;
};

}  // namespace

quintet_error* quintet_pcf2_set_inputs(quintet_instance* instance, size_t pairs, const void* alice,
                                       size_t alice_size, const void* bob, size_t bob_size) {
  return guarded([&] {
    pcf2::CircuitInstance& circuit = circuit_of(instance);
    instance->require_idle();
    if (pairs == 0) fail(ErrorKind::Usage, "there must be at least one pair of inputs");
    const auto nth = [](Bytes first, size_t index) {
      const u8* start = first.data() + index * first.size();
      return std::vector<u8>(start, start + first.size());
    };
    std::vector<pcf2::InputPair> inputs(pairs);
    for (size_t index = 0; index < pairs; ++index) {
      inputs[index] = {nth(bytes_at(alice, alice_size, "alice"), index),
                       nth(bytes_at(bob, bob_size, "bob"), index)};
    }
    circuit.set_inputs(inputs);
    instance->reset();
  });
}

quintet_error* quintet_pcf2_outputs(quintet_instance* instance, size_t pair, quintet_party party,
                                    const uint32_t** words, size_t* count) {
  return guarded([&] {
    const pcf2::CircuitInstance& circuit = circuit_of(instance);
    if (pair >= circuit.pair_count()) {
      fail(ErrorKind::Usage, "there is no pair {}; the last is {}", pair, circuit.pair_count() - 1);
    }
    instance->lent_words = circuit.outputs(pair, party_of(party));
    *required(words, "words") = instance->lent_words.data();
    *required(count, "count") = instance->lent_words.size();
  });
}

quintet_error* quintet_pcf2_gates(const quintet_instance* instance, uint64_t* gates,
                                  uint64_t* non_xor_gates) {
  return guarded([&] {
    const uop::GateCounts counts = circuit_of(instance).gate_counts();
    *required(gates, "gates") = counts.all;
    *required(non_xor_gates, "non_xor_gates") = counts.non_xor;
  });
}

quintet_error* quintet_pcf2_run_party(const quintet_program* program, quintet_party party,
                                      const void* input, size_t input_size,
                                      const quintet_channel* channel,
                                      const quintet_instance_options* options,
                                      quintet_party_result** result) {
  const quintet_party_options one_run{.struct_size = sizeof one_run, .runs = 1};
  return quintet_pcf2_run_party_many(program, party, 1, input, input_size, channel, &one_run,
                                     options, result);
}

quintet_error* quintet_pcf2_run_party_many(const quintet_program* program, quintet_party party,
                                           size_t input_count, const void* inputs,
                                           size_t input_size, const quintet_channel* channel,
                                           const quintet_party_options* party_options,
                                           const quintet_instance_options* options,
                                           quintet_party_result** result) {
  return guarded([&] {
    *required(result, "result") = nullptr;
    const quintet_instance_options given = read_struct(options);
    const quintet_party_options terms = read_struct(party_options);
    CallbackTransport transport(read_struct(required(channel, "channel")));
    CallbackOutput dump(given.dump_jit, given.context);
    const runtime::LoadedProgram& loaded = required(program, "program")->loaded;
    const pcf2::Notation notation = notation_of(loaded, given);
    const pcf2::OutputPrinter printer(loaded.program->header(), notation);
    runtime::PartyInputs wires(loaded.program->header(), notation, party_of(party));
    add_inputs(inputs, input_count, input_size, wires);
    const std::vector<Bytes> each = wires.all();
    runtime::PartyOptions own{.party = party_of(party),
                              .engine = engine_of(given),
                              .budget = budget_of(given),
                              .inputs = each,
                              .runs = terms.runs};
    if (terms.protocol != 0) own.protocol = terms.protocol;
    own.engine.dump = dump.if_given();
    runtime::PartyResult played = runtime::run_party(loaded, own, transport);
    Warnings warnings = wires.warnings(played.reads);
    *result =
        new quintet_party_result{std::move(played), loaded.program, printer, std::move(warnings)};
  });
}

void quintet_party_result_free(quintet_party_result* result) { delete result; }

const uint32_t* quintet_party_result_outputs(const quintet_party_result* result, size_t* count) {
  *count = result->outputs.size();
  return result->outputs.data();
}

uint64_t quintet_party_result_runs(const quintet_party_result* result) { return result->runs; }

const uint32_t* quintet_party_result_run_outputs(const quintet_party_result* result, uint64_t run,
                                                 size_t* count) {
  const std::span<const u32> words =
      run < result->runs ? result->outputs_of(run) : std::span<const u32>();
  *count = words.size();
  return words.data();
}

uint64_t quintet_party_result_and_gates(const quintet_party_result* result) {
  return result->and_gates;
}

quintet_error* quintet_party_result_value(const quintet_party_result* result, uint64_t run,
                                          size_t index, void* bytes, size_t size) {
  return guarded([&] {
    if (run >= required(result, "result")->runs) {
      fail(ErrorKind::Usage, "there is no run {}; the last is {}", run, result->runs - 1);
    }
    result->printer.copy_value(result->outputs_of(run), index,
                               array_at(static_cast<u8*>(bytes), size, "bytes"));
  });
}

quintet_error* quintet_party_result_warnings(const quintet_party_result* result,
                                             quintet_write_fn write, void* context) {
  return guarded([&] {
    CallbackOutput out(write, context);
    for (const std::string& warning : required(result, "result")->warnings) out.write(warning);
  });
}
