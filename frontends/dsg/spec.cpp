#include "frontends/dsg/spec.h"

#include "frontends/dsg/execution.h"

namespace quintet::dsg {
namespace {

// Places are word numbers of 32 bits.
constexpr u64 kLargestFile = u64{4} * 0xFFFF'FFFF;

constexpr std::string_view kExtensions[] = {".dsg", ".dat"};

constexpr OptionSpec kOptions[] = {
    {"output", "IMAGE", "Write the memory image", OptionSpec::Role::OutputFile},
    {"layout", "v7|v6", "The image's header: v7 (default), or v6 for releases 4.0 to 6.0"},
    {"base-address", "ADDRESS", "Where the image will be loaded (default 0)"},
    {"label", "LABEL=ADDRESS", "Where the region is that a REFERENCE names; may be repeated",
     OptionSpec::Role::Run, true},
    {"dialect", "real|spec", "real (default) for generated files, spec for hand-assembled ones",
     OptionSpec::Role::Load},
};

// There is no magic number, but little else decodes to its very last byte and ends in END_SPEC.
bool recognizes(Bytes content) {
  if (is_memory_image(content) || is_sqlite_database(content)) return true;  // to say so
  const Code code(content, Dialect::Real);
  if (content.size() < 8 || content.size() > kLargestFile) return false;
  try {
    return u64{Outline::scan(code, {}, {}).end} * 4 == content.size() &&
           code.op_at(0) != Op::EndSpec && code.op_at(0) != Op::Break;
  } catch (const Error&) {
    return false;
  }
}

std::shared_ptr<const Program> load(Source source, const Options& options, const Limits& limits) {
  if (source.bytes().size() > kLargestFile) {
    fail(ErrorKind::Program, "{}: a spec must be smaller than 16 GiB", source.name());
  }
  if (is_memory_image(source.bytes())) {
    throw Error(ErrorKind::Program,
                fmt::format("{}: this is a memory image, not a spec: it is what running one gives",
                            source.name()),
                {source.name()});
  }
  if (is_sqlite_database(source.bytes())) {
    fail(ErrorKind::Usage,
         "{}: this is an SQLite database, not a spec; name it on the command line of quintet "
         "batch, check, run or disasm, or give it to quintet_dsg_load_core",
         source.name());
  }
  const auto dialect = static_cast<Dialect>(options.choice("dialect", {"real", "spec"}));
  return std::make_shared<Spec>(std::move(source), dialect, limits);
}

}  // namespace

bool is_memory_image(Bytes start) {
  return start.size() >= 4 && load_unaligned<u32>(start.data()) == Image::kMagic;
}

bool is_sqlite_database(Bytes start) {
  static constexpr char kMagic[] = "SQLite format 3";  // with its NUL
  return start.size() >= sizeof kMagic && std::memcmp(start.data(), kMagic, sizeof kMagic) == 0;
}

Spec::Spec(Source source, Dialect dialect, const Limits& limits)
    : source_(std::move(source)),
      code_(source_.bytes(), dialect),
      outline_(Outline::scan(code_, name(), limits)) {}

std::unique_ptr<Instance> Spec::instantiate(const Options& options, const Limits& limits) const {
  return std::make_unique<Execution>(std::static_pointer_cast<const Spec>(shared_from_this()),
                                     options, limits);
}

}  // namespace quintet::dsg

namespace quintet::formats {

const Format& dsg() {
  static constexpr Format kFormat{
      .name = "dsg",
      .description = "SpiNNaker data specification",
      .extensions = dsg::kExtensions,
      .options = dsg::kOptions,
      .recognizes = dsg::recognizes,
      .load = dsg::load,
  };
  return kFormat;
}

}  // namespace quintet::formats
