#include "frontends/dsg/outline.h"

#include <algorithm>

namespace quintet::dsg {
namespace {

std::optional<u32> register_written_by(const Command& c) {
  switch (c.op) {
    case Op::GetRandomNumber:
    case Op::Read:
    case Op::Move:
    case Op::GetPointer:
    case Op::Arith:
    case Op::Logic:
    case Op::ReadParam: return c.d();
    case Op::AlignPointer:
    case Op::CopyParam: return c.uses_d() ? std::optional(c.d()) : std::nullopt;
    case Op::Loop: return c.counter();
    default: return std::nullopt;
  }
}

class Scanner {
 public:
  Scanner(const Code& code, const std::string& file, const Limits& limits)
      : code_(code), file_(file), limits_(limits) {}

  Outline scan() && {
    try {
      while (outline_.end == 0) scan_command();
    } catch (const Fault& fault) {
      throw error_at(code_, file_, at_, fault);
    }
    widen_sources();
    return std::move(outline_);
  }

 private:
  // What surrounds the command in hand.
  struct Open {
    Op op;
    u32 scope;
    u32 loops = 0;
    u32 innermost_loop = 0;
    bool in_constructor = false;
    bool in_packspec = false;
  };

  Open surroundings() const { return open_.empty() ? Open{Op::Nop, 0} : open_.back(); }
  Scope& innermost() { return outline_.scopes[open_.back().scope]; }

  void scan_command() {
    if (surroundings().op != Op::StartStruct) code_.skip_plain_writes(at_, ~u32{0}, code_.size());
    if (at_ >= code_.size() && !open_.empty()) {
      at_ = innermost().opener;
      throw Fault{"it is never closed"};
    }
    const Command command = code_.decode(at_);
    check_fields(command);
    note_registers(command);
    note_structure(command);
    if (command.op == Op::Reserve || command.op == Op::Reference) {
      outline_.has_labels |= command.has_label();
    }
    at_ = command.next;
  }

  void note_registers(const Command& c) {
    if (!open_.empty()) {
      if (const auto written = register_written_by(c)) innermost().writes.set(*written);
      if (c.op == Op::Construct) innermost().calls = true;
    }
    if (c.op == Op::Write ? c.uses_b() : c.op == Op::WriteStruct && c.uses_a()) {
      outline_.has_register_repeats = true;
    }
    if (!c.uses_a()) return;
    if ((c.op == Op::Write && c.width() == 8) || (c.op == Op::PrintValue && c.prints_64_bits())) {
      outline_.wide.set(c.a());
    }
    if (c.op == Op::Move) moved_into_[c.d()].set(c.a());
    if (c.op == Op::WriteParam) stored_in_elements_.set(c.a());
  }

  void widen_sources() {
    if (has_wide_elements_) outline_.wide |= stored_in_elements_;
    for (RegisterSet before; before != outline_.wide;) {
      before = outline_.wide;
      for (u32 reg = 0; reg < kRegisters; ++reg) {
        if (before[reg]) outline_.wide |= moved_into_[reg];
      }
    }
  }

  void note_structure(const Command& c) {
    const Open around = surroundings();
    if (around.op == Op::StartStruct && c.op != Op::StructElem && c.op != Op::EndStruct) {
      throw Fault{"a structure holds only STRUCT_ELEM"};
    }
    switch (c.op) {
      case Op::Loop:
      case Op::If: return open(c);
      case Op::StartConstructor:
      case Op::StartPackspec:
      case Op::StartStruct: return open_definition(c);
      case Op::EndLoop: return close(c, Op::Loop);
      case Op::EndIf: return close(c, Op::If);
      case Op::EndConstructor: return close(c, Op::StartConstructor);
      case Op::EndPackspec: return close(c, Op::StartPackspec);
      case Op::EndStruct:
        close(c, Op::StartStruct);
        if (elements_ == 0) throw Fault{"the structure has no elements"};
        break;
      case Op::StructElem: return add_element(c);
      case Op::Else:
        expect(Op::If);
        if (innermost().otherwise != 0) throw Fault{"this IF already has an ELSE"};
        innermost().otherwise = c.next;
        return link(around.scope);
      case Op::BreakLoop:
        if (around.loops == 0) throw Fault{"it is not inside a loop"};
        return link(around.innermost_loop);
      case Op::PackParam:
        if (!around.in_packspec) throw Fault{"it is not inside a packing specification"};
        break;
      case Op::DeclareRng: outline_.generators = std::max(outline_.generators, c.d() + 1); break;
      case Op::Free: outline_.has_free = true; break;
      case Op::EndSpec:
        if (open_.empty()) outline_.end = c.next;
        break;
      default: break;
    }
  }

  void add_element(const Command& c) {
    expect(Op::StartStruct);
    if (++elements_ > kMostElements) {
      throw Fault{fmt::format("a structure has at most {} elements", kMostElements)};
    }
    outline_.most_elements = std::max(outline_.most_elements, elements_);
    if (kDataTypes[c.bits(4, 0)].size == 8) has_wide_elements_ = true;
  }

  void open_definition(const Command& c) {
    if (surroundings().in_packspec) throw Fault{"a packing specification cannot hold a definition"};
    if (c.op == Op::StartConstructor) {
      if (surroundings().in_constructor) throw Fault{"a constructor cannot be defined in another"};
      const u32 id = c.bits(15, 11);
      if (const auto earlier = std::exchange(outline_.constructors[id], c.at)) {
        throw Fault{fmt::format("constructor {} is already defined at offset {:#x}", id,
                                u64{*earlier} * 4)};
      }
      outline_.has_constructors = true;
    }
    elements_ = 0;
    open(c);
  }

  void open(const Command& c) {
    if (open_.size() >= limits_.nesting_depth) {
      throw Fault{fmt::format("blocks nest more than {} deep (--max-nesting)", open_.size()),
                  ErrorCode::MaxNesting};
    }
    Open inside = surroundings();
    inside.op = c.op;
    inside.scope = outline_.scopes.size();
    outline_.scopes.push_back({.opener = c.at, .loops_around = inside.loops});
    if (c.op == Op::Loop) {
      inside.innermost_loop = inside.scope;
      outline_.deepest_loop = std::max(outline_.deepest_loop, ++inside.loops);
    } else if (c.op == Op::StartConstructor) {
      inside.in_constructor = true;
      inside.loops = 0;
    } else if (c.op == Op::StartPackspec) {
      inside.in_packspec = true;
    }
    open_.push_back(inside);
    link(inside.scope);
  }

  void close(const Command& c, Op opener) {
    expect(opener);
    Scope& scope = innermost();
    scope.closer = c.at;
    scope.after = c.next;
    if (scope.otherwise == 0) scope.otherwise = c.at;
    link(open_.back().scope);
    open_.pop_back();
    if (opener == Op::StartConstructor) {
      outline_.constructors_write |= scope.writes;
    } else if (!open_.empty()) {
      innermost().writes |= scope.writes;
      innermost().calls |= scope.calls;
    }
  }

  void expect(Op opener) {
    if (open_.empty()) throw Fault{fmt::format("no {} is open", name_of(opener))};
    if (open_.back().op == opener) return;
    throw Fault{fmt::format("the innermost open block is the {} at offset {:#x}, not {}",
                            name_of(open_.back().op), u64{innermost().opener} * 4,
                            name_of(opener))};
  }

  void link(u32 scope) { outline_.links.push_back({at_, scope}); }

  const Code& code_;
  const std::string& file_;
  const Limits& limits_;
  Outline outline_;
  u32 at_ = 0;
  Vector<Open> open_;
  u32 elements_ = 0;
  bool has_wide_elements_ = false;
  RegisterSet stored_in_elements_;
  std::array<RegisterSet, kRegisters> moved_into_;
};

}  // namespace

Outline Outline::scan(const Code& code, const std::string& file, const Limits& limits) {
  return Scanner(code, file, limits).scan();
}

const Scope& Outline::scope_of(u32 at) const {
  const auto link = std::ranges::lower_bound(links, at, {}, &Link::at);
  if (link == links.end() || link->at != at) throw Fault{"the file changed while it ran"};
  return scopes[link->scope];
}

Error error_at(const Code& code, const std::string& file, u32 at, const Fault& fault) {
  const std::string_view name = at < code.size() ? name_of(code.op_at(at)) : "";
  const u64 offset = u64{at} * 4;
  return {fault.cause,
          fmt::format("{}: offset {:#x}{}: {}", file, offset,
                      name.empty() ? "" : fmt::format(" ({})", name), fault.reason),
          Position{.file = file, .address = offset}};
}

}  // namespace quintet::dsg
