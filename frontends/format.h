#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "frontends/limits.h"
#include "frontends/options.h"
#include "frontends/report.h"
#include "frontends/source.h"
#include "support/output.h"
#include "uop/guest.h"

namespace quintet {

struct CircuitHeader;

// Messages about what is probably a mistake, but stops nothing. Each is one line.
using Warnings = std::vector<std::string>;
// Writes the field "warnings", unless there are none.
void report_warnings(Report& report, const Warnings& warnings);

// One run's state: the Guest that the engine drives, and its result. It belongs to one thread.
class Instance : public uop::Guest {
 public:
  using Guest::Guest;

  // Back to the state before the first instruction, with the same options. Blocks stay valid.
  virtual void reset() = 0;
  // Takes other options for the same program, where blocks can stay valid under them, so that a
  // batch compiles once for many inputs. A reset() follows. After false, nothing has changed.
  virtual bool reconfigure(const Options& /*options*/) { return false; }

  // The format's own fields of the JSON report, and the same for a person. Both work after a fault.
  virtual void report(Report& report) = 0;
  virtual void summarize(Output& out) = 0;
  // The inherited warnings, then those that the options or the run so far give cause for.
  virtual Warnings warnings(bool /*ended_normally*/) const { return inherited_warnings; }
  // Writes the files that the options ask for, each whole or not at all.
  virtual void write_files(bool /*ended_normally*/) {}

  // Guest memory as the guest sees it, in the format's own unit: bytes, words or cells.
  virtual std::vector<i64> peek(u64 address, u64 count);
  // Before a run, throws if the peek is sure to fail after it. A reset() follows.
  virtual void check_peek(u64 address, u64 count) { peek(address, count); }
  virtual void poke(u64 address, std::span<const i64> values);

  // For traces: the instruction at a place as the disassembler spells it (empty for glue that the
  // guest does not count), and the guest's name for a cell (empty for one that it cannot see).
  virtual std::string instruction_at(uop::Location location) const = 0;
  virtual std::string name_of(uop::Operand cell) const = 0;
  // What the instruction that has just run at `location` changed outside the Machine, such as
  // "wire 7 = 1". A trace calls this after every instruction, and nothing else does.
  virtual std::string outside_changes(uop::Location /*location*/) { return {}; }

  Output* diagnostics = nullptr;  // what the guest prints as it runs; null drops it
  Warnings inherited_warnings;    // the program's and the caller's
};

// A loaded and checked program. It never changes, so threads may share it.
class Program : public std::enable_shared_from_this<Program> {
 public:
  virtual ~Program() = default;

  // The instance keeps the program alive.
  virtual std::unique_ptr<Instance> instantiate(const Options& options,
                                                const Limits& limits) const = 0;
  // Finds the faults that loading leaves for a run to meet, as far as that needs no run.
  virtual void check(const Limits& /*limits*/) const {}
  virtual void disassemble(Output& out) const = 0;
  // Writes the binary image, in a format that has one.
  virtual void write_image(Output& out) const;
  // Null unless the program is a circuit that declares its inputs and outputs.
  virtual const CircuitHeader* header() const { return nullptr; }

  Warnings warnings;  // from loading
};

struct Format {
  std::string_view name;
  std::string_view description;
  std::span<const std::string_view> extensions;  // lower case, with the dot
  std::span<const OptionSpec> options;
  // Whether the content is certainly of this format.
  bool (*recognizes)(Bytes content);
  std::shared_ptr<const Program> (*load)(Source source, const Options& options,
                                         const Limits& limits);
};

}  // namespace quintet
