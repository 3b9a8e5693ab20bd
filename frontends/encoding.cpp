#include "frontends/encoding.h"

#include <algorithm>
#include <optional>

#include "support/utf8.h"

namespace quintet {
namespace {

using namespace std::string_view_literals;

constexpr char32_t kByteOrderMark = 0xfeff;
constexpr char32_t kZeroWidthSpace = 0x200b;
constexpr char32_t kReplacement = 0xfffd;
constexpr char kDosEndOfFile = 0x1a;

bool is_plain(char byte) { return static_cast<u8>(byte) < 0x80 && byte != '\r'; }

// How many bytes from the start need no change. For a clean file this is all the work there is.
size_t plain_prefix(std::string_view text) {
  using Lanes [[gnu::vector_size(16)]] = i8;
  constexpr size_t kStride = 4 * sizeof(Lanes);
  constexpr u64 kSignBits = 0x8080808080808080;
  size_t at = 0;
  for (; at + kStride <= text.size(); at += kStride) {
    Lanes marks{};
#pragma GCC unroll 4
    for (size_t part = 0; part < kStride; part += sizeof(Lanes)) {
      const auto bytes = load_unaligned<Lanes>(text.data() + at + part);
      marks |= bytes | (bytes == '\r');
    }
    u64 halves[2];
    std::memcpy(halves, &marks, sizeof halves);
    if (((halves[0] | halves[1]) & kSignBits) != 0) break;
  }
  while (at < text.size() && is_plain(text[at])) ++at;
  return at;
}

struct WideEncoding {
  unsigned unit_bytes;
  bool big_endian;
};

std::optional<WideEncoding> wide_encoding(std::string_view text) {
  if (text.starts_with("\xff\xfe\0\0"sv)) return WideEncoding{4, false};
  if (text.starts_with("\0\0\xfe\xff"sv)) return WideEncoding{4, true};
  if (text.starts_with("\xff\xfe")) return WideEncoding{2, false};
  if (text.starts_with("\xfe\xff")) return WideEncoding{2, true};
  // Without a mark, UTF-16 shows in its zero bytes, which no other text has.
  if (text.size() < 4 || text.size() % 2 != 0) return std::nullopt;
  if (text[0] != 0 && text[1] == 0 && text[2] != 0 && text[3] == 0) return WideEncoding{2, false};
  if (text[0] == 0 && text[1] != 0 && text[2] == 0 && text[3] != 0) return WideEncoding{2, true};
  return std::nullopt;
}

std::string to_utf8(std::string_view wide, WideEncoding encoding) {
  const size_t count = wide.size() / encoding.unit_bytes;
  const auto unit = [&](size_t index) {
    char32_t value = 0;
    for (unsigned byte = 0; byte < encoding.unit_bytes; ++byte) {
      const unsigned from = encoding.big_endian ? byte : encoding.unit_bytes - 1 - byte;
      value = value << 8 | static_cast<u8>(wide[index * encoding.unit_bytes + from]);
    }
    return value;
  };
  std::string text;
  text.reserve(count);
  for (size_t index = 0; index < count; ++index) {
    char32_t code = unit(index);
    if (code >> 10 == 0xd800 >> 10 && index + 1 < count && unit(index + 1) >> 10 == 0xdc00 >> 10) {
      code = 0x10000 + ((code & 0x3ff) << 10 | (unit(++index) & 0x3ff));
    }
    const bool valid = code < 0xd800 || (code >= 0xe000 && code <= 0x10ffff);
    append_utf8(text, valid ? code : kReplacement);
  }
  // Half a unit means a cut file, which must not pass for a whole one.
  if (wide.size() % encoding.unit_bytes != 0) append_utf8(text, kReplacement);
  return text;
}

// Windows-1252 is Latin-1 with letters and punctuation in place of 32 unused control codes.
char32_t from_windows_1252(u8 byte) {
  constexpr char16_t kExtras[32] = {0x20ac, 0x0081, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021,
                                    0x02c6, 0x2030, 0x0160, 0x2039, 0x0152, 0x008d, 0x017d, 0x008f,
                                    0x0090, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
                                    0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0x009d, 0x017e, 0x0178};
  return byte >= 0x80 && byte < 0xa0 ? kExtras[byte - 0x80] : byte;
}

bool is_wide_space(char32_t code) {
  return code == 0xa0 || (code >= 0x2000 && code <= 0x200a) || code == 0x202f || code == 0x3000;
}

// Whether the end of a growing text lies inside double quotes. It looks at each byte once.
class QuoteTracker {
 public:
  bool inside(std::string_view text) {
    for (; seen_ < text.size(); ++seen_) {
      inside_ = text[seen_] != '\n' && inside_ != (text[seen_] == '"');
    }
    return inside_;
  }

 private:
  size_t seen_ = 0;
  bool inside_ = false;
};

std::string tidy(std::string_view rest) {
  if (rest.ends_with(kDosEndOfFile)) rest.remove_suffix(1);
  std::string text;
  text.reserve(rest.size() + 1);
  QuoteTracker quotes;
  for (;;) {
    const size_t plain = plain_prefix(rest);
    text += rest.substr(0, plain);
    rest.remove_prefix(plain);
    if (rest.empty()) break;
    if (rest[0] == '\r') {
      text += '\n';
      rest.remove_prefix(rest.starts_with("\r\n") ? 2 : 1);
      continue;
    }
    Character next = decode_utf8(rest);
    if (next.size == 0) next = {from_windows_1252(rest[0]), 1};
    rest.remove_prefix(next.size);
    const bool invisible = next.code == kByteOrderMark || next.code == kZeroWidthSpace;
    if (!(invisible || is_wide_space(next.code)) || quotes.inside(text)) {
      append_utf8(text, next.code);
    } else if (!invisible) {
      text += ' ';
    }
  }
  if (!text.empty() && text.back() != '\n') text += '\n';
  return text;
}

}  // namespace

Source normalize_text(Source source) {
  const std::string_view saved = source.chars();
  if (const auto encoding = wide_encoding(saved)) {
    return Source::holding(source.name(), tidy(to_utf8(saved, *encoding)));
  }
  if (saved.ends_with('\n') && plain_prefix(saved) == saved.size()) return source;
  return Source::holding(source.name(), tidy(saved));
}

}  // namespace quintet
