// Targets whose input is a program.

#include "frontends/json_report.h"
#include "frontends/ksasm/assembler/expander.h"
#include "frontends/registry.h"
#include "tools/fuzz/libfuzzer/readers.h"
#include "tools/fuzz/libfuzzer/targets.h"

namespace quintet::libfuzzer {
namespace {

using runtime::LoadedProgram;

constexpr u64 kFuel = 3000;

// Like a disk that fills up.
struct SmallOutput final : Output {
  void write(std::string_view more) override {
    if (text.size() + more.size() > kLimits.file_bytes / 2) fail(ErrorKind::Usage, "full");
    text += more;
  }
  std::string text;
};

// A buffer of the exact size, so that ASan sees a read of even one byte too many.
Source exact_copy(std::string_view name, std::string_view content) {
  auto bytes = std::make_shared<const std::vector<u8>>(content.begin(), content.end());
  return {std::string(name), *bytes, bytes};
}

template <typename Action>
bool succeeds(Action action) {
  try {
    action();
    return true;
  } catch (const Error&) {
    return false;
  }
}

void list_and_assemble(const LoadedProgram& loaded) {
  const std::string_view format = loaded.format->name;
  const bool has_image = format == "ksasm" || format == "pru";
  SmallOutput image;
  SmallOutput listing;
  if (has_image && !succeeds([&] { loaded.program->write_image(image); })) return;
  if (!succeeds([&] { loaded.program->disassemble(listing); }) || !has_image) return;

  SmallOutput again;
  try {
    load(format == "pru" ? "listing.bs" : "listing.ksasm", listing.text)
        .program->write_image(again);
  } catch (const Error& error) {
    throw Finding(error.message + " in\n" + listing.text);
  }
  if (again.text != image.text) throw Finding("another image comes from\n" + listing.text);
}

// All that a run shows.
std::string result_of(const LoadedProgram& loaded, runtime::Tier tier) {
  runtime::Session session(loaded, {.tier = tier, .hot_threshold = 3, .verify = true});
  StringOutput shown;
  session.instance().diagnostics = &shown;
  session.run({.fuel = kFuel});
  const std::string why = session.error() ? session.error()->message : "";
  reject_internal_error(why);
  shown.print("{} after {}\n", why, session.stats().instructions);
  JsonReport report(shown);
  report.begin_object();
  session.instance().report(report);
  report.end();
  session.instance().summarize(shown);
  return shown.text;
}

}  // namespace

LoadedProgram load(std::string_view name, std::string_view content, Options options) {
  Source source = exact_copy(name, content);
  const Format& format = detect_format(source);
  return LoadedProgram::load(format, std::move(source), std::move(options), kLimits);
}

void exercise(const LoadedProgram& loaded) {
  succeeds([&] { loaded.program->check(kLimits); });
  list_and_assemble(loaded);
  const std::string interpreted = result_of(loaded, runtime::Tier::Interp);
  const std::string compiled = result_of(loaded, runtime::Tier::Auto);
  if (interpreted != compiled) throw Finding("the tiers differ:\n" + interpreted + compiled);
}

void read_any_file(std::string_view input) {
  const Text text(exact_copy("text", input));
  const std::string_view content = text.content();
  if (content.find('\r') != std::string_view::npos ||
      !(content.empty() || content.ends_with('\n'))) {
    throw Finding("the lines of a text do not end in single newlines");
  }
  if (text.error(input.size() / 2, "here").position.line == 0) throw Finding("no line number");
  load("no extension", input);
}

// Each byte picks a token, so that most inputs get past the lexer and deep into the expander.
void read_ksasm_macros(std::string_view input) {
  // clang-format off
  static constexpr std::string_view kPhrases[] = {
      "(", ")", "{", "}", ",", "\n", "a", "b", "f", "g", "a:", "_", "1", "2.5", "*2", "-", "$(",
      ".f", ".g", "..f", "..g", "...b", ".a", "\"s\"", ".macro f(a, ...b)", ".macro g(a, b) {",
      ".macro", "..macro", ".unmacro", "..unmacro", ".region", ".ns", "..ns", ".endns", ".addns(",
      "..addns(", ".label(", "..label(", ".tomacro(", "..tomacro(", ".concat(", "..concat(",
      ".add(", "..add(", ".ifdef", "..ifndef", ".if(", "..if(", "..if(a) {", ".import",
      "..import", "inc_base", "inc_outer"};
  // clang-format on
  std::string text;
  for (const u8 byte : input) text.append(kPhrases[byte % std::size(kPhrases)]) += ' ';

  ksasm::Sources sources;
  const auto& file = sources.add_file(Source::holding("a.ksasm", std::move(text)));
  ksasm::Library library(sources, {QUINTET_SOURCE_DIR "/tests/corpus/ksasm/include"},
                         kLimits.file_bytes);
  ksasm::Expander expander(sources, file, library, kLimits);
  for (ksasm::Token token; !(token = expander.next()).is(ksasm::TokenKind::End);) {
    if (token.is(ksasm::TokenKind::Macro) || token.is(ksasm::TokenKind::Parameter)) {
      throw Finding("the expander let through " + sources.quote(token));
    }
  }
}

}  // namespace quintet::libfuzzer
