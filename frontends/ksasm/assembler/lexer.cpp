#include "frontends/ksasm/assembler/lexer.h"

#include <algorithm>

namespace quintet::ksasm {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\v' || c == '\f'; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_binary_digit(char c) { return c == '0' || c == '1'; }
bool is_hex_digit(char c) { return is_digit(c) || ((c | 32) >= 'a' && (c | 32) <= 'f'); }
bool starts_word(char c) { return c == '_' || ((c | 32) >= 'a' && (c | 32) <= 'z'); }
bool continues_word(char c) { return starts_word(c) || is_digit(c) || c == '.'; }
bool continues_character(char c) { return (c & 0xC0) == 0x80; }

TokenKind punctuation(char c) {
  switch (c) {
    case '\n': return TokenKind::Newline;
    case ',': return TokenKind::Comma;
    case '+': return TokenKind::Plus;
    case '-': return TokenKind::Minus;
    case '/': return TokenKind::Slash;
    case '~': return TokenKind::Tilde;
    case '(': return TokenKind::OpenParen;
    case ')': return TokenKind::CloseParen;
    case '[': return TokenKind::OpenBracket;
    case ']': return TokenKind::CloseBracket;
    case '{': return TokenKind::OpenBrace;
    case '}': return TokenKind::CloseBrace;
    default: return TokenKind::Invalid;
  }
}

}  // namespace

Lexer::Lexer(Sources& sources, const Sources::File& file)
    : sources_(sources), content_(file.text.content()), first_place_(file.first_place) {}

Token Lexer::next() {
  skip_space();
  if (cursor_ == content_.size()) {
    const TokenKind kind = ended_last_line_ ? TokenKind::End : TokenKind::Newline;
    ended_last_line_ = true;
    return {kind, 0, first_place_ + static_cast<u32>(cursor_ == 0 ? 0 : cursor_ - 1)};
  }
  const char c = at(cursor_);
  if (starts_word(c)) return take_word();
  if (is_digit(c)) return take_number();
  switch (c) {
    case '"': return take_string();
    case ':': return take_prefixed(TokenKind::Type, continues_word, TokenKind::Invalid);
    case '.': return take_prefixed(TokenKind::Macro, continues_word, TokenKind::Invalid);
    case '@': return take_prefixed(TokenKind::Position, is_digit, TokenKind::Invalid);
    case '*': return take_prefixed(TokenKind::Width, is_digit, TokenKind::Star);
    case '$':
      if (at(cursor_ + 1) == '(') return take(TokenKind::OpenConstant, cursor_ + 2);
      if (at(cursor_ + 1) == '[') return take(TokenKind::OpenAddress, cursor_ + 2);
      [[fallthrough]];
    default: return take(punctuation(c), skip(cursor_ + 1, continues_character));
  }
}

size_t Lexer::skip(size_t from, bool (*belongs)(char)) const {
  while (belongs(at(from))) ++from;
  return from;
}

void Lexer::skip_space() {
  cursor_ = skip(cursor_, is_blank);
  while (at(cursor_) == '\\') {
    const size_t line_end = skip(cursor_ + 1, is_blank);
    if (at(line_end) != '\n') return;
    cursor_ = skip(line_end + 1, is_blank);
  }
  if (at(cursor_) == '#') cursor_ = std::min(content_.find('\n', cursor_), content_.size());
}

Token Lexer::take(TokenKind kind, size_t end, size_t lead, size_t trail) {
  const size_t start = std::exchange(cursor_, end);
  const std::string_view text = content_.substr(start + lead, end - start - lead - trail);
  return {kind, sources_.intern_in_place(text), first_place_ + static_cast<u32>(start)};
}

Token Lexer::take_prefixed(TokenKind kind, bool (*belongs)(char), TokenKind if_alone) {
  const size_t end = skip(cursor_ + 1, belongs);
  return end == cursor_ + 1 ? take(if_alone, end) : take(kind, end, 1);
}

Token Lexer::take_word() {
  const size_t end = skip(cursor_, continues_word);
  if (end == cursor_ + 1 && at(cursor_) == '_') return take(TokenKind::Placeholder, end);
  if (at(end) == ':' && (is_blank(at(end + 1)) || at(end + 1) == '\n')) {
    return take(TokenKind::Label, end + 1, 0, 1);
  }
  return take(TokenKind::Word, end);
}

Token Lexer::take_number() {
  size_t end = cursor_;
  bool complete = true;
  const auto digits = [&](size_t after, bool (*belongs)(char)) {
    const size_t first = end + after;
    end = skip(first, belongs);
    complete = complete && end > first;
  };
  const char radix = at(cursor_) == '0' ? static_cast<char>(at(cursor_ + 1) | 32) : '\0';
  if (radix == 'x' || radix == 'b') {
    digits(2, radix == 'x' ? is_hex_digit : is_binary_digit);
  } else {
    digits(0, is_digit);
    if (at(end) == '.') digits(1, is_digit);
    if ((at(end) | 32) == 'e') digits(at(end + 1) == '+' || at(end + 1) == '-' ? 2 : 1, is_digit);
  }
  return take(complete ? TokenKind::Number : TokenKind::Invalid, end);
}

Token Lexer::take_string() {
  const size_t end = std::min(content_.find_first_of("\"\n", cursor_ + 1), content_.size());
  return at(end) == '"' ? take(TokenKind::String, end + 1, 1, 1) : take(TokenKind::Invalid, end);
}

}  // namespace quintet::ksasm
