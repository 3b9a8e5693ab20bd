#include <algorithm>

#include "frontends/pru/image.h"

namespace quintet::pru {
namespace {

void write_row(Output& out, std::string_view text, size_t number, u32 offset,
               std::span<const u32> words, std::string_view note = {}) {
  out.print("  {:<32} ; #{:<4} word {:<5} {:08X}{}{}{}\n", text, number, offset, words[0],
            words.size() > 1 ? fmt::format(" {:08X}", words[1]) : "", note.empty() ? "" : "  ",
            note);
}

void list_source(const Plan& plan, Output& out) {
  size_t next = 0;
  const auto copy_lines_before = [&](size_t end) {
    for (; next < end; ++next) out.print("{}\n", plan.lines[next].text);
  };
  for (const Script& script : plan.scripts) {
    for (size_t number = 0; number < script.lines.size(); ++number) {
      copy_lines_before(script.lines[number]);
      const Line& line = plan.lines[next++];
      write_row(out, line.text, number, line.offset,
                std::span(script.words).subspan(line.offset, line.size));
    }
  }
  copy_lines_before(plan.lines.size());
}

// Whether the compiler makes exactly `words` of the instruction's spelling.
bool has_spelling(const Decoded& decoded, std::span<const u32> words) {
  const Instruction& in = decoded.instruction;
  if (!decoded.flaw.empty() || in.verb == Verb::Nop) return false;
  if (in.verb == Verb::Declare && !in.y.is_constant()) return false;
  if (in.verb == Verb::WaitFinely && (!in.x.is_constant() || in.y.value >= 1000)) return false;
  const Encoded encoded = encode(in);
  return std::ranges::equal(encoded.words(), words);
}

void list_image(std::span<const u32> words, Output& out) {
  std::vector<u32> starts;
  for (u32 at = 0; at < words.size(); at += decode(words.subspan(at)).size) starts.push_back(at);
  const bool closing_halt = !starts.empty() && words[starts.back()] == kHaltWord;
  if (!closing_halt) {
    out.write(".nohalt\n");
    starts.push_back(static_cast<u32>(words.size()));
  }

  for (size_t number = 0; number + 1 < starts.size(); ++number) {
    const auto own = words.subspan(starts[number], starts[number + 1] - starts[number]);
    const Decoded decoded = decode(own);
    Instruction instruction = decoded.instruction;
    bool spelled = has_spelling(decoded, own);
    if (instruction.jumps() && instruction.z.is_constant()) {
      const auto target = std::ranges::lower_bound(starts, instruction.z.value);
      spelled = spelled && target != starts.end() && *target == instruction.z.value;
      instruction.z = Operand::constant(target - starts.begin());
    }
    if (spelled) {
      write_row(out, spell(instruction), number, starts[number], own);
    } else {
      std::string text = fmt::format(".word 0x{:08X}", own[0]);
      if (own.size() > 1) text += fmt::format(", 0x{:08X}", own[1]);
      write_row(out, text, number, starts[number], own,
                decoded.flaw.empty() ? spell(decoded.instruction) : std::string(decoded.flaw));
    }
  }
  if (closing_halt)
    write_row(out, "", starts.size() - 1, starts.back(), words.last(1), "closing HALT");
}

}  // namespace

void write_listing(const Plan& plan, Output& out) {
  if (plan.from_source) return list_source(plan, out);
  list_image(plan.scripts[0].words, out);
}

}  // namespace quintet::pru
