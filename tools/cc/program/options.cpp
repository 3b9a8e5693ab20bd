#include "tools/cc/program/options.h"

#include <getopt.h>

#include <charconv>

#include "support/error.h"

namespace quintet::cc {
namespace {

[[noreturn]] void refuse() {
  fail(ErrorKind::Usage, "this program is started by 'quintet compile'; see its --help");
}

u64 parse_steps(std::string_view text) {
  u64 steps = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), steps);
  if (error != std::errc() || end != text.end()) refuse();
  return steps;
}

}  // namespace

Options parse_options(int count, char** words) {
  static constexpr option kOptions[] = {{"output", required_argument, nullptr, 'o'},
                                        {"include", required_argument, nullptr, 'I'},
                                        {"define", required_argument, nullptr, 'D'},
                                        {"max-steps", required_argument, nullptr, 's'},
                                        {"costs", no_argument, nullptr, 'c'},
                                        {"native", no_argument, nullptr, 'n'},
                                        {}};
  Options options;
  opterr = 0;
  for (int letter = 0; (letter = getopt_long(count, words, "o:I:D:", kOptions, nullptr)) != -1;) {
    switch (letter) {
      case 'o': options.output = optarg; break;
      case 'I':
      case 'D':
        options.preprocessor.push_back(fmt::format("-{:c}{}", letter, optarg));
        if (*optarg == '\0') fail(ErrorKind::Usage, "-{:c} needs a value", letter);
        break;
      case 's': options.most_steps = parse_steps(optarg); break;
      case 'c': options.costs = true; break;
      case 'n': options.native = true; break;
      default: refuse();
    }
  }
  options.files.assign(words + optind, words + count);
  if (options.files.empty() || options.output.empty()) refuse();
  return options;
}

}  // namespace quintet::cc
