#pragma once

#include <string>

#include "support/output.h"

namespace quintet {

// A file that appears whole at commit() or not at all: until then an earlier one stays as it was.
// "-", devices and pipes are written directly.
class OutputFile final : public Output {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile() override;

  void write(std::string_view text) override;
  void write_zeros(u64 count);  // as a hole, where the file allows
  void commit();

 private:
  std::string path_;
  std::string temporary_path_;
  std::string buffer_;
  int descriptor_ = -1;
};

}  // namespace quintet
