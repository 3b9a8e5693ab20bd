#include "frontends/format.h"

#include <algorithm>

#include "frontends/psc/controller.h"
#include "frontends/psc/parser.h"

namespace quintet::psc {
namespace {

class PscProgram final : public Program {
 public:
  explicit PscProgram(Code code) : code_(std::move(code)) {}

  std::unique_ptr<Instance> instantiate(const Options& options,
                                        const Limits& limits) const override {
    return std::make_unique<Controller>(std::shared_ptr<const Code>(shared_from_this(), &code_),
                                        options, limits);
  }

  void disassemble(Output& out) const override {
    std::vector<Label> labels = code_.labels;
    std::ranges::stable_sort(labels, {}, &Label::target);
    auto label = labels.begin();
    for (size_t index = 0; index <= code_.instructions.size(); ++index) {
      for (; label != labels.end() && label->target == index; ++label)
        out.print("{}:\n", label->name);
      if (index == code_.instructions.size()) break;
      const Instruction& instruction = code_.instructions[index];
      out.print("  {:<36} ; #{:<5} line {}\n", code_.spell(instruction), index, instruction.line);
    }
  }

 private:
  Code code_;
};

bool recognizes(Bytes content) {
  constexpr size_t kLongestSource = 16 << 20;
  if (content.size() > kLongestSource) return false;
  try {
    // NOP and HLT alone could be any assembler's.
    const Code code = parse(Text(Source("", content, nullptr)), kAllWords);
    return std::ranges::any_of(code.instructions,
                               [](const Instruction& in) { return !in.signature().empty(); });
  } catch (const Error&) {
    return false;
  }
}

std::shared_ptr<const Program> load(Source source, const Options& options,
                                    const Limits& /*limits*/) {
  const bool base = options.choice("profile", {"full", "base"}) == 1;
  return std::make_shared<PscProgram>(
      parse(Text(std::move(source)), base ? kBaseWords : kAllWords));
}

constexpr std::string_view kExtensions[] = {".psc"};
constexpr OptionSpec kOptions[] = {
    {"profile", "full|base", "All 64K words with the screen, or only 0000 to 00FF",
     OptionSpec::Role::Load},
    {"screen", "FILE", "Write the screen as a PNG when the run stops",
     OptionSpec::Role::OutputFile},
    {"zoom", "N", "Make each pixel of --screen N by N"},
};

}  // namespace
}  // namespace quintet::psc

namespace quintet::formats {

const Format& psc() {
  static constexpr Format kFormat{"psc",
                                  "Programmable Synth Controller source",
                                  psc::kExtensions,
                                  psc::kOptions,
                                  psc::recognizes,
                                  psc::load};
  return kFormat;
}

}  // namespace quintet::formats
