#include "frontends/format.h"

#include <algorithm>

#include "frontends/ksasm/assembler/assembler.h"
#include "frontends/ksasm/detection.h"
#include "frontends/ksasm/disassembler.h"
#include "frontends/ksasm/instance.h"
#include "frontends/text.h"

namespace quintet::ksasm {
namespace {

class ImageProgram final : public Program {
 public:
  // With `why_not_runnable`, the image can only be written out and listed.
  explicit ImageProgram(Image image, std::optional<Error> why_not_runnable = std::nullopt)
      : image_(std::move(image)), why_not_runnable_(std::move(why_not_runnable)) {}

  std::unique_ptr<Instance> instantiate(const Options& options,
                                        const Limits& limits) const override {
    check(limits);
    return make_instance({shared_from_this(), &image_}, options, limits);
  }
  void check(const Limits& /*limits*/) const override {
    if (why_not_runnable_) throw Error(*why_not_runnable_);
  }
  void disassemble(Output& out) const override { ksasm::disassemble(image_, out); }
  void write_image(Output& out) const override { out.write_bytes(image_.bytes()); }

 private:
  Image image_;
  std::optional<Error> why_not_runnable_;
};

// An image has no signature, so only source is ever certain.
bool recognizes(Bytes content) {
  return looks_like_source({reinterpret_cast<const char*>(content.data()), content.size()});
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

Image assemble_this_version(Source source, const Options& options, const Limits& limits) {
  const std::vector<std::string_view> folders = options.all("include");
  try {
    return assemble(source, {folders.begin(), folders.end()}, limits);
  } catch (const Error& first) {
    if (first.kind == ErrorKind::Limit) throw;
    const Text text(std::move(source));
    const auto word = find_stack_machine_word(text.content());
    if (!word) throw;
    Error error =
        text.error(word->data() - text.content().data(),
                   "this is for the stack machine of KSASM 0.2; quintet runs KSASM 0.1.1");
    error.detail += fmt::format("As KSASM 0.1.1: {}\n", first.message);
    throw Error(std::move(error));
  }
}

std::shared_ptr<const Program> load(Source source, const Options& options, const Limits& limits) {
  if (is_image(source)) return std::make_shared<ImageProgram>(Image::of_file(source));
  const std::string name = source.name();
  Image image = assemble_this_version(std::move(source), options, limits);
  if (!image.origins().empty()) return std::make_shared<ImageProgram>(std::move(image));
  return std::make_shared<ImageProgram>(
      std::move(image),
      Error(ErrorKind::Program, name + ": the program has no instructions", {name}));
}

constexpr std::string_view kExtensions[] = {".ksasm", ".ksbin"};

constexpr OptionSpec kOptions[] = {
    {"include", "DIR", "A folder that .import may read; the first that has the file wins",
     OptionSpec::Role::Load, true},
    {"frames", "N", "End the run once the program has slept for N frames (default 1)"},
    {"seed", "N", "The state that rand starts from (default 0)"},
};

constexpr Format kFormat{
    "ksasm", "KSASM 0.1.1 source or memory image", kExtensions, kOptions, recognizes, load};

}  // namespace
}  // namespace quintet::ksasm

namespace quintet::formats {

const Format& ksasm() { return ksasm::kFormat; }

}  // namespace quintet::formats
