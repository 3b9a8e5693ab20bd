#include "frontends/ksasm/assembler/sources.h"

#include <algorithm>
#include <limits>

#include "support/printable.h"

namespace quintet::ksasm {

Sources::Sources() : expansions_(1) { intern_in_place(""); }

const Sources::File& Sources::add_file(Source source) {
  Text text(std::move(source));
  const u64 first_place = places_;
  places_ += text.content().size() + 1;
  if (places_ > std::numeric_limits<u32>::max()) {
    fail(ErrorKind::Program, "{}: KSASM source must be smaller than 4 GiB", text.name());
  }
  files_.push_back({std::move(text), static_cast<u32>(first_place)});
  return files_.back();
}

Symbol Sources::intern_in_place(std::string_view text) {
  const auto [entry, is_new] = symbols_.try_emplace(text, static_cast<Symbol>(texts_.size()));
  if (is_new) texts_.push_back(text);
  return entry->second;
}

Symbol Sources::intern(std::string text) {
  if (const auto known = symbols_.find(text); known != symbols_.end()) return known->second;
  return intern_in_place(made_texts_.emplace_back(std::move(text)));
}

u32 Sources::add_expansion(const Token& cause) {
  expansions_.push_back({cause, depth(cause) + 1});
  return static_cast<u32>(expansions_.size() - 1);
}

std::string Sources::quote(const Token& token) const {
  constexpr size_t kMostShown = 60;
  std::string shown = printable(text(token).substr(0, kMostShown));
  if (text(token).size() > kMostShown) shown += "...";
  switch (token.kind) {
    case TokenKind::Newline: return "the end of the line";
    case TokenKind::End: return "the end of the file";
    case TokenKind::Label: return fmt::format("'{}:'", shown);
    case TokenKind::Type: return fmt::format("':{}'", shown);
    case TokenKind::Macro: return fmt::format("'.{}'", shown);
    case TokenKind::Position: return fmt::format("'@{}'", shown);
    case TokenKind::Width: return fmt::format("'*{}'", shown);
    case TokenKind::String: return fmt::format("\"{}\"", shown);
    default: return fmt::format("'{}'", shown);
  }
}

const Sources::File& Sources::file_of(const Token& token) const {
  return *std::prev(std::ranges::upper_bound(files_, token.place, {}, &File::first_place));
}

Position Sources::position(const Token& token) const {
  const File& file = file_of(token);
  return file.text.position(token.place - file.first_place);
}

Error Sources::error(const Token& token, std::string_view message, Cause cause) const {
  const File& file = file_of(token);
  Error error = file.text.error(token.place - file.first_place, message, cause);
  if (token.expansion != 0 && !error.detail.ends_with('\n')) error.detail += '\n';
  error.detail += chain(token);
  return error;
}

// Runaway recursion makes long chains, of which only the two ends tell anything.
std::string Sources::chain(const Token& token) const {
  constexpr u32 kShownAtEachEnd = 5;
  const u32 length = depth(token);
  std::string lines;
  u32 link = 0;
  for (u32 at = token.expansion; at != 0; at = expansions_[at].cause.expansion, ++link) {
    if (link >= kShownAtEachEnd && link + kShownAtEachEnd < length) {
      if (link == kShownAtEachEnd) {
        lines += fmt::format("  ... and {} more\n", length - 2 * kShownAtEachEnd);
      }
      continue;
    }
    const Token& cause = expansions_[at].cause;
    const Position where = position(cause);
    const bool is_call = cause.is(TokenKind::Macro);
    lines += fmt::format("  in {} {}, {} at {}:{}:{}\n", is_call ? "macro" : "file", quote(cause),
                         is_call ? "called" : "imported", where.file, where.line, where.column);
  }
  return lines;
}

}  // namespace quintet::ksasm
