#pragma once

#include <string_view>

#include "runtime/session.h"

namespace quintet::libfuzzer {

// Small enough that an input which reaches one still takes milliseconds.
constexpr Limits kLimits{.file_bytes = 1 << 20,
                         .memory_bytes = 1 << 20,
                         .wires = 1 << 16,
                         .call_depth = 100,
                         .nesting_depth = 100,
                         .macro_depth = 100,
                         .expanded_tokens = 20'000,
                         .events = 10'000,
                         .text_bytes = 1 << 16};

runtime::LoadedProgram load(std::string_view name, std::string_view content, Options options = {});

// The engine turns an unexpected exception into an "internal error", which is a Finding, unless the
// message only quotes those words from the input.
void reject_internal_error(std::string_view message, std::string_view input = {});

// Does all that the commands do with a program: check, list, assemble, and run in two tiers.
void exercise(const runtime::LoadedProgram& loaded);

void read_any_file(std::string_view input);
void read_ksasm_macros(std::string_view input);
void read_circuit_inputs(std::string_view input);
void read_pin_levels(std::string_view input);
void read_manifest(std::string_view input);
void read_batch_results(std::string_view input);
void read_shell_input(std::string_view input);
void receive_as_garbler(std::string_view input);
void receive_as_evaluator(std::string_view input);

}  // namespace quintet::libfuzzer
