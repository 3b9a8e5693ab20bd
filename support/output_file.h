#pragma once

#include <string>

#include "support/stream.h"

namespace quintet {

// A file that appears whole at commit() or not at all: until then an earlier one stays as it was.
// "-", devices and pipes are written directly.
class OutputFile final : public Output {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile() override;

  void write(std::string_view text) override { stream_.write(text); }
  void write_zeros(u64 count);  // as a hole, where the file allows
  void commit();

 private:
  int open_descriptor();
  int open_draft();
  void publish();

  std::string path_;
  std::string target_;      // the file to replace, behind any link; empty when writing directly
  std::string draft_path_;  // empty while the draft has no name
  int descriptor_;
  Stream stream_;
};

// Throws if `path` clearly cannot be written, or is the very file `input`. It changes nothing.
void check_output_path(const std::string& path, const std::string& input);

}  // namespace quintet
