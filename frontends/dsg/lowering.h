#pragma once

#include "frontends/dsg/context.h"
#include "frontends/dsg/spec.h"
#include "uop/builder.h"

namespace quintet::dsg {

enum TrapCode : u32 {
  kNoRoom,       // with the bytes that were asked for
  kFocusLost,    // the region in focus was freed
  kBadFocus,     // SWITCH_FOCUS names a slot that cannot take it
  kBadPointer,   // with the offset that was asked for
  kBadExponent,  // with the exponent
  kBadStep,      // with the step
  kFirstFault,   // and above: an index in Lowered::faults
};

enum HostFunction : u32 {
  kPerformCommand,  // the one at the call's location
  kPerformRun,      // of as many commands as the first argument says
  kDrawAhead,       // for the generator that the third argument names
};

// What lowered blocks refer to by number.
struct Lowered {
  Contexts contexts;
  std::vector<Fault> faults;  // of commands that fail whenever control reaches them
};

// Lowers one block. A command that throws a Fault must do so before it emits anything.
class Lowering {
 public:
  Lowering(const Spec& spec, const Limits& limits, Lowered& lowered, uop::Builder& builder)
      : code_(spec.code()),
        outline_(spec.outline()),
        limits_(limits),
        cells_(outline_),
        lowered_(lowered),
        out_(builder) {}

  void lower_block(uop::Location location);

 private:
  using Operand = uop::Operand;
  using Type = uop::Type;
  using Opcode = uop::Opcode;
  using Condition = uop::Condition;

  // lowering.cpp
  void lower_command(const Command& c);
  void fail_with(const Fault& fault);
  uop::Location location_of(u32 at) const;
  const Context& context() const { return lowered_.contexts[place_.context]; }
  void switch_to(const Context& context) { place_.context = lowered_.contexts.number_of(context); }
  void assign(Operand to, Operand from);
  Operand computed(Type type, Opcode opcode, Operand a, Operand b);
  Operand computed(Opcode opcode, Operand a, Operand b) { return computed(a.type, opcode, a, b); }
  Operand from_host(Type type, uop::Effects effects = {.writes = {}});
  void fail_if(Condition condition, Operand a, Operand b);
  void draw(const Command& c);
  void set_register(u32 reg, Opcode opcode, Operand a, Operand b, bool sign_extend = false);
  void arithmetic(const Command& c);
  void logic(const Command& c);

  // lower_control.cpp
  void branch_if(const Command& c);
  void enter_loop(const Command& c);
  void repeat_loop(const Command& c);
  void construct(const Command& c);
  void return_to_caller();

  // lower_regions.cpp
  bool lower_run(const Command& c);
  uop::Buffer focus() const;
  void check_focus();
  void check_room(u32 bytes);
  Operand pointer();
  void switch_focus(const Command& c);
  void write(const Command& c);
  void write_array(const Command& c);
  void read(const Command& c);
  void block_copy(const Command& c);
  void set_pointer(const Command& c);
  void align_pointer(const Command& c);

  // lower_structures.cpp
  Structure structure(u32 id) const { return {id, context(), code_, cells_}; }
  Operand element_by_register(const Structure& source, u32 reg);
  void copy_elements(const Structure& from, u32 slot, Context& changed);
  void define_structure(const Command& c);
  void write_structure(const Command& c);
  void copy_structure(const Command& c);
  void copy_parameter(const Command& c);
  void write_parameter(const Command& c);
  void read_parameter(const Command& c);
  void write_component(const Command& c);

  const Code& code_;
  const Outline& outline_;
  const Limits& limits_;
  const Cells cells_;
  Lowered& lowered_;
  uop::Builder& out_;
  Place place_;                    // while a command is lowered, where control goes after it
  std::pair<u32, u32> short_run_;  // the last one measured, so that it is measured once
};

}  // namespace quintet::dsg
