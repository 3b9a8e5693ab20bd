#include "frontends/ksasm/assembler/library.h"

#include <algorithm>
#include <filesystem>

#include "frontends/ksasm/assembler/lexer.h"

namespace quintet::ksasm {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kExtension = ".ksasm";

bool lies_in(const fs::path& file, const fs::path& folder) {
  std::error_code error;
  const fs::path real_file = fs::canonical(file, error);
  const fs::path real_folder = fs::canonical(folder, error);
  return !real_file.empty() && !real_folder.empty() &&
         std::ranges::mismatch(real_folder, real_file).in1 == real_folder.end();
}

}  // namespace

Library::Library(Sources& sources, std::vector<std::string> folders, u64 most_file_bytes)
    : sources_(sources), folders_(std::move(folders)), most_file_bytes_(most_file_bytes) {
  for (const std::string& folder : folders_) {
    std::error_code error;
    if (!fs::is_directory(folder, error)) {
      fail(ErrorKind::Usage, "--include {}: {}", folder, error ? error.message() : "not a folder");
    }
  }
}

const Vector<Token>& Library::tokens_of(const Token& name) {
  if (const auto known = files_.find(name.text); known != files_.end()) return known->second;
  Lexer lexer(sources_, sources_.add_file(Source::open(locate(name), most_file_bytes_)));
  Vector<Token>& tokens = files_[name.text];
  for (Token token = lexer.next(); !token.is(TokenKind::End); token = lexer.next()) {
    tokens.push_back(token);
  }
  return tokens;
}

// A word holds no slash, so only a symbolic link could lead out of a folder.
std::string Library::locate(const Token& name) const {
  const std::string file_name = fmt::format("{}{}", sources_.text(name), kExtension);
  for (const std::string& folder : folders_) {
    const fs::path file = fs::path(folder) / file_name;
    std::error_code error;
    if (!fs::is_regular_file(file, error)) continue;
    const auto holds_file = [&](const std::string& allowed) { return lies_in(file, allowed); };
    if (std::ranges::any_of(folders_, holds_file)) return file;
    throw sources_.error(
        name, fmt::format("{} is a link that leaves the include folders", file.string()));
  }
  throw not_found(name);
}

Error Library::not_found(const Token& name) const {
  const std::string start = "cannot import " + sources_.quote(name);
  if (folders_.empty()) return sources_.error(name, start + ": name its folder with --include");

  std::vector<std::string> present;
  for (const std::string& folder : folders_) {
    std::error_code error;
    for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
      if (entry->path().extension() == kExtension) present.push_back(entry->path().stem());
    }
  }
  std::ranges::sort(present);
  const std::vector<std::string_view> known(present.begin(), present.end());
  return sources_.error(name, start + ": no include folder has that .ksasm file" +
                                  suggestion(sources_.text(name), known));
}

}  // namespace quintet::ksasm
