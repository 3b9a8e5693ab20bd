#include "tools/cc/ir/diagnostic.h"

#include <filesystem>
#include <fstream>

namespace quintet::cc {

Diagnostic::Diagnostic(const Program& program, LocationId location, std::string_view message)
    : program_(&program) {
  add(location, "error", message);
}

Diagnostic& Diagnostic::note(LocationId location, std::string_view message) {
  add(location, "note", message);
  return *this;
}

Diagnostic& Diagnostic::note_inlined_calls(LocationId location) {
  for (const Location* inner = &program_->locations[location]; inner->inlined_at != 0;
       inner = &program_->locations[inner->inlined_at]) {
    note(inner->inlined_at, fmt::format("'{}' is called here", inner->function));
  }
  return *this;
}

void Diagnostic::add(LocationId location, std::string_view severity, std::string_view message) {
  if (location == 0) {
    text_ += fmt::format("{}: {}\n", severity, message);
    return;
  }
  const Location& place = program_->locations[location];
  const u32 column = std::max(place.column, 1U);
  text_ += fmt::format("{}:{}:{}: {}: {}\n", place.file, place.line, column, severity, message);
  const std::string line = source_line(place.file, place.line);
  if (line.empty()) return;
  std::string indent;
  for (const char byte : line.substr(0, column - 1)) {
    const bool continues_character = (byte & 0xC0) == 0x80;
    if (!continues_character) indent += byte == '\t' ? '\t' : ' ';
  }
  text_ += fmt::format("{}\n{}^\n", line, indent);
}

std::string source_line(const std::string& file, u32 line) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) return {};
  std::ifstream stream(file);
  std::string text;
  for (u32 read = 0; read < line; ++read) {
    if (!std::getline(stream, text)) return {};
  }
  if (text.ends_with('\r')) text.pop_back();
  return text;
}

}  // namespace quintet::cc
