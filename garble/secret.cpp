#include "garble/secret.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "garble/constant_time.h"
#include "garble/descriptor.h"
#include "support/error.h"

namespace quintet::garble {
namespace {

// 2^32 bits, the most that a program can address, as hexadecimal digits and a line end.
constexpr size_t kLongestSecretFile = (size_t{1} << 30) + 2;

u32 mask_if_below(u8 value, u32 bound) { return mask_from<u32>((value - bound) >> 31); }

// 0 to 15, or more for what is not a digit. Which digit it is decides no branch.
u32 digit_value(char character) {
  const u8 decimal = character - '0';
  const u8 letter = (character | 0x20) - 'a';
  const u32 is_decimal = mask_if_below(decimal, 10);
  const u32 is_letter = mask_if_below(letter, 6);
  return (decimal & is_decimal) | ((letter + 10) & is_letter) | (16 & ~(is_decimal | is_letter));
}

}  // namespace

void wipe(void* memory, size_t size) noexcept { explicit_bzero(memory, size); }

SecretBytes parse_secret_hex(std::string_view text, std::string_view origin) {
  constexpr std::string_view kSpace = " \t\r\n";
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  const size_t end = text.find_last_not_of(kSpace) + 1;
  size_t begin = std::min(text.find_first_not_of(kSpace), end);
  if (end - begin > 2 && (text[begin + 1] | 0x20) == 'x' && text[begin] == '0') begin += 2;
  if (begin == end) fail(ErrorKind::Usage, "{}: expected a hexadecimal integer", origin);

  SecretBytes value((end - begin + 1) / 2);
  for (size_t at = begin; at < end; ++at) {
    const u32 digit = digit_value(text[at]);
    if (digit > 15) {
      fail(ErrorKind::Usage, "{}: expected one hexadecimal integer, but character {} is no digit",
           origin, at + 1);
    }
    const size_t place = end - 1 - at;
    value[place / 2] |= digit << (place % 2 * 4);
  }
  return value;
}

SecretBytes read_secret_file(const std::string& path) {
  const Descriptor file(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                    : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) fail(ErrorCode::Io, "cannot read {}: {}", path, system_error_text(errno));
  constexpr size_t kChunk = 64 << 10;
  SecretBytes content;
  while (content.size() <= kLongestSecretFile) {
    const size_t filled = content.size();
    content.resize(filled + kChunk);
    const ssize_t got = read(file.get(), content.data() + filled, kChunk);
    if (got < 0 && errno != EINTR) {
      fail(ErrorCode::Io, "cannot read {}: {}", path, system_error_text(errno));
    }
    content.resize(filled + std::max<ssize_t>(got, 0));
    if (got == 0) return content;
  }
  fail(ErrorCode::Io, "cannot read {}: it is longer than 1 GiB", path);
}

}  // namespace quintet::garble
