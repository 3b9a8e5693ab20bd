#include "garble/secret.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "garble/descriptor.h"
#include "support/error.h"

namespace quintet::garble {
namespace {

// 2^32 bits, the most that a program can address, as hexadecimal digits and a line end.
constexpr size_t kLongestSecretFile = (size_t{1} << 30) + 2;

}  // namespace

void wipe(void* memory, size_t size) noexcept { explicit_bzero(memory, size); }

SecretBytes read_secret_file(const std::string& path) {
  const Descriptor file(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                    : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) fail(ErrorCode::Io, "cannot read {}: {}", path, system_error_text(errno));
  constexpr size_t kChunk = 64 << 10;
  SecretBytes content;
  if (struct stat status{}; fstat(file.get(), &status) == 0) {
    content.reserve(std::min<size_t>(status.st_size, kLongestSecretFile) + kChunk);
  }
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
