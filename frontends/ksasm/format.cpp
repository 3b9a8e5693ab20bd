#include "frontends/format.h"

#include <algorithm>

#include "frontends/ksasm/assembler/assembler.h"
#include "frontends/ksasm/disassembler.h"
#include "frontends/ksasm/instance.h"

namespace quintet::ksasm {
namespace {

class ImageProgram final : public Program {
 public:
  explicit ImageProgram(Image image) : image_(std::move(image)) {}

  std::unique_ptr<Instance> instantiate(const Options& options,
                                        const Limits& limits) const override {
    return make_instance({shared_from_this(), &image_}, options, limits);
  }
  void disassemble(Output& out) const override { ksasm::disassemble(image_, out); }
  void write_image(Output& out) const override { out.write_bytes(image_.bytes()); }

 private:
  Image image_;
};

// Such as "copy:u8 a, b", after any labels: no other format has a typed mnemonic.
bool is_telling(std::string_view line) {
  line = line.substr(0, line.find('#'));
  for (size_t start = 0; (start = line.find_first_not_of(" \t")) != std::string_view::npos;) {
    line.remove_prefix(start);
    const std::string_view word = line.substr(0, line.find_first_of(" \t"));
    if (word == ".import" || word == ".region") return true;
    if (!word.ends_with(':') && !word.starts_with('@')) {
      const size_t colon = word.find(':');
      return colon != std::string_view::npos && find_operation(word.substr(0, colon)) &&
             find_type(word.substr(colon + 1, word.find('*') - colon - 1));
    }
    line.remove_prefix(word.size());
  }
  return false;
}

// An image has no signature, so only source is ever certain.
bool recognizes(Bytes content) {
  constexpr size_t kMostExamined = size_t{1} << 20;
  std::string_view text(reinterpret_cast<const char*>(content.data()),
                        std::min(content.size(), kMostExamined));
  if (text.find('\0') != std::string_view::npos) return false;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    if (is_telling(line)) return true;
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return false;
}

// Without an extension to go by: source has no control characters, unless it is in UTF-16.
bool is_image(const Source& source) {
  if (source.extension() == ".ksasm") return false;
  if (source.extension() == ".ksbin") return true;
  const Bytes bytes = source.bytes();
  const u16 mark = bytes.size() >= 2 ? load_unaligned<u16>(bytes.data()) : 0;
  return mark != 0xFEFF && mark != 0xFFFE &&
         std::ranges::any_of(bytes, [](u8 byte) { return byte < '\t'; });
}

std::shared_ptr<const Program> load(Source source, const Options& options, const Limits& limits) {
  if (is_image(source)) return std::make_shared<ImageProgram>(Image::of_file(source));
  const std::vector<std::string_view> folders = options.all("include");
  return std::make_shared<ImageProgram>(
      assemble(std::move(source), {folders.begin(), folders.end()}, limits));
}

constexpr std::string_view kExtensions[] = {".ksasm", ".ksbin"};

constexpr OptionSpec kOptions[] = {
    {"include", "DIR", "A folder that .import may read; the first that has the file wins",
     OptionSpec::Role::Load, true},
    {"frames", "N", "End the run once the program has slept for N frames (default 1)"},
    {"seed", "N", "The state that rand starts from (default 0)"},
};

constexpr Format kFormat{"ksasm", "KSASM source or memory image", kExtensions, kOptions, recognizes,
                         load};

}  // namespace
}  // namespace quintet::ksasm

namespace quintet::formats {

const Format& ksasm() { return ksasm::kFormat; }

}  // namespace quintet::formats
