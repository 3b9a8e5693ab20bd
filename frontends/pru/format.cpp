#include "frontends/format.h"

#include <algorithm>

#include "frontends/pru/board.h"
#include "frontends/pru/compiler.h"
#include "frontends/pru/image.h"
#include "frontends/pru/tufts_dialect.h"

namespace quintet::pru {
namespace {

class PruProgram final : public Program {
 public:
  explicit PruProgram(Plan plan) : plan_(std::move(plan)) { warnings = plan_.warnings; }

  std::unique_ptr<Instance> instantiate(const Options& options,
                                        const Limits& limits) const override {
    return std::make_unique<Board>(std::shared_ptr<const Plan>(shared_from_this(), &plan_), options,
                                   limits);
  }

  void check(const Limits& /*limits*/) const override { check_reachable(plan_); }

  void disassemble(Output& out) const override { write_listing(plan_, out); }

  void write_image(Output& out) const override {
    const std::vector<u32> words = link(plan_);
    out.write_bytes({reinterpret_cast<const u8*>(words.data()), words.size() * sizeof(u32)});
  }

 private:
  Plan plan_;
};

// Opcodes and operand bytes are mostly control characters, which no text has outside UTF-16.
bool looks_like_text(Bytes content) {
  if (content.size() >= 4) {
    const auto first = load_unaligned<u32>(content.data());
    if ((first & 0xFF00FFFF) == 0xFEFF || (first & 0x00FFFFFF) == 0xFFFE) return true;
  }
  constexpr size_t kSample = 4096;
  return std::ranges::none_of(content.first(std::min(content.size(), kSample)), [](u8 byte) {
    return byte < '\t' || (byte > '\r' && byte < ' ') || byte == 0x7F;
  });
}

// No command starts as a line of a circuit does. This spares a large one from being compiled.
bool may_start_with_command(Bytes content) {
  constexpr size_t kSample = 4096;
  const Text start(Source::copy_of("", content.first(std::min(content.size(), kSample))));
  for (Scanner scanner(start); scanner.next_line();) {
    if (scanner.accept("//") || scanner.accept("#")) continue;
    return !scanner.at_digit() && !scanner.accept("(");
  }
  return true;
}

bool recognizes(Bytes content) {
  if (!looks_like_text(content)) return is_plain_image(content);
  constexpr size_t kLongestSource = 16 << 20;
  if (content.size() > kLongestSource || !may_start_with_command(content)) return false;
  const Text text(Source("", content, nullptr));
  try {
    Scanner scanner(text);
    return scanner.next_line() &&
           (scanner.line() == "SCRIPT" || !Compiler::compile(text).lines.empty());
  } catch (const Error&) {
    return text.content().find("ENDSCRIPT") != std::string_view::npos &&
           sign_of_tufts_dialect(text).has_value();
  }
}

Plan compile_this_dialect(const Text& text) {
  try {
    return Compiler::compile(text);
  } catch (Error& error) {
    if (const auto sign = sign_of_tufts_dialect(text)) {
      error.message += fmt::format(
          " (with {}, this seems to be the Tufts dialect of BotSpeak; quintet runs pruspeak's)",
          *sign);
    }
    throw;
  }
}

std::shared_ptr<const Program> load(Source source, const Options& /*options*/,
                                    const Limits& /*limits*/) {
  const std::string extension = source.extension();
  const bool is_source =
      extension == ".bs" || (extension != ".pru" && looks_like_text(source.bytes()));
  return std::make_shared<PruProgram>(is_source ? compile_this_dialect(Text(std::move(source)))
                                                : read_image(source));
}

constexpr std::string_view kExtensions[] = {".bs", ".pru"};
constexpr OptionSpec kOptions[] = {
    {"max-time-us", "N", "Stop normally at the WAIT that would end after N virtual microseconds"},
    {"pins", "FILE", "Drive input pins from lines of TIME PIN LEVEL"},
    {"vcd", "FILE", "Write the pins as a waveform for GTKWave", OptionSpec::Role::OutputFile},
};

}  // namespace
}  // namespace quintet::pru

namespace quintet::formats {

const Format& pru() {
  static constexpr Format kFormat{"pru",
                                  "PRU Speak images and BotSpeak source",
                                  pru::kExtensions,
                                  pru::kOptions,
                                  pru::recognizes,
                                  pru::load};
  return kFormat;
}

}  // namespace quintet::formats
