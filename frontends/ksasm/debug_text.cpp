#include "frontends/ksasm/debug_text.h"

#include <charconv>
#include <cmath>

#include "uop/arithmetic.h"

namespace quintet::ksasm {
namespace {

// As the original prints a double: the shortest digits that read back, plain from 0.0001 to below
// 1e17, and otherwise like 1.5E+300.
std::string spell_real(double value) {
  if (std::isnan(value)) return "NaN";
  if (std::signbit(value)) return "-" + spell_real(-value);
  if (std::isinf(value)) return "Infinity";

  char buffer[32];
  std::string text(
      buffer, std::to_chars(buffer, std::end(buffer), value, std::chars_format::scientific).ptr);
  const size_t e = text.find('e');
  const int exponent = std::stoi(text.substr(e + 1));
  if (exponent < -4 || exponent >= 17) {
    text[e] = 'E';
    return text;
  }
  text.resize(e);
  std::erase(text, '.');
  if (exponent < 0) return "0." + std::string(-exponent - 1, '0') + text;
  const size_t whole_digits = exponent + 1;
  if (text.size() > whole_digits) return text.insert(whole_digits, 1, '.');
  return text.append(whole_digits - text.size(), '0');
}

std::string spell_part(uop::Type type, const u8* part) {
  const u64 bits = read_as(type, part);
  if (is_float(type)) return spell_real(uop::as_real(bits));
  return is_signed(type) ? std::to_string(static_cast<i64>(bits)) : std::to_string(bits);
}

}  // namespace

std::string spell_values(DataType type, unsigned count, const u8* elements) {
  const uop::Type part = part_type(type);
  std::string text;
  for (unsigned i = 0; i < count; ++i, elements += size_of(type)) {
    if (i != 0) text += ',';
    if (type == DataType::C128) {
      text += '(' + spell_part(part, elements) + ';' + spell_part(part, elements + 8) + ')';
    } else {
      text += spell_part(part, elements);
    }
  }
  return text;
}

std::string_view mode_name(DataType type) {
  if (type == DataType::C128) return "Complex";
  if (type == DataType::F64) return "Float";
  return is_signed(part_type(type)) ? "Signed" : "Unsigned";
}

}  // namespace quintet::ksasm
