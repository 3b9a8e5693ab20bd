#pragma once

#include <map>

#include "frontends/dsg/cells.h"

namespace quintet::dsg {

// Code is lowered once for each combination of focus, active calls and structure definitions that
// reaches it. Calls are thereby inlined, and every element and write pointer is a fixed cell.
struct Place {
  u32 at = 0;
  u32 context = 0;
  u32 focus = kNoFocus;

  // Focus and context are lowest, where a computed jump can choose them.
  static constexpr unsigned kFocusBits = 6;

  static Place of(uop::Location location) {
    const auto low = static_cast<u32>(location);
    return {static_cast<u32>(location >> 32), low >> kFocusBits, field(low, kFocusBits - 1, 0)};
  }
  uop::Location location() const { return u64{at} << 32 | context << kFocusBits | focus; }
};

// The active calls, and which definition each structure has.
class Context {
 public:
  struct Call {
    u32 return_to = 0;
    u32 arguments = 0;
    std::array<u16, kMostArguments> slots{};
    friend auto operator<=>(const Call&, const Call&) = default;
  };

  u32 depth() const { return calls_.size(); }
  void enter(const Call& call) { calls_.push_back(call); }
  // Returns where the caller continues.
  u32 leave();

  // The slot that a structure id means here: an argument's, or the global one.
  u32 slot_of(u32 id) const;
  // The place of the START_STRUCT that gave a slot its elements.
  std::optional<u32> definition(u32 slot) const;
  void define(u32 slot, u32 definition);

  friend bool operator<(const Context& a, const Context& b);

 private:
  Vector<Call> calls_;
  Vector<std::optional<u32>> definitions_;  // by slot; the last is always present
};

// Numbers the contexts that a run meets. The one it starts in is 0.
class Contexts {
 public:
  const Context& operator[](u32 number) const { return number == 0 ? first_ : *known_[number]; }
  u32 number_of(const Context& context);

  // Recursion can make new contexts without end.
  bool crowded() const { return numbers_.size() > kComfortable; }
  void keep_only(u32 number);

 private:
  static constexpr size_t kComfortable = 8192;

  Context first_;
  std::map<Context, u32> numbers_;
  Vector<const Context*> known_;
  u32 last_given_ = 0;
};

// A defined structure, as cells.
struct Structure {
  // Throws a Fault if `id` is not defined in the context.
  Structure(u32 id, const Context& context, const Code& code, const Cells& cells);

  // Throws a Fault if there is none.
  uop::Operand element(u32 index) const;

  u32 id;
  u32 slot;
  u32 definition = 0;
  u32 bytes = 0;
  Vector<uop::Operand> elements;
  Vector<u8> types;
};

}  // namespace quintet::dsg
