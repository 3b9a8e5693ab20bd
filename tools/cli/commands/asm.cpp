#include <unistd.h>

#include "support/output_file.h"
#include "tools/cli/flags.h"
#include "tools/cli/program_file.h"

namespace quintet::cli {
namespace {

int assemble(const Arguments& arguments, Console& console) {
  const std::string path(*arguments.options.text("output"));
  if (path == "-" && isatty(STDOUT_FILENO) != 0) {
    fail(ErrorKind::Usage, "an image is binary; send it to a file or a pipe, not a terminal");
  }
  check_output_path(path, arguments.files[0]);
  const runtime::LoadedProgram loaded = load_program(arguments, console);
  OutputFile image(path);
  loaded.program->write_image(image);
  image.commit();
  return 0;
}

}  // namespace

Command asm_command() {
  const Flag output{"output", "IMAGE", "The file to write; - is standard output", false, true};
  std::vector<FlagGroup> groups =
      with_format_flags({{"Options", {output, format_flag()}}}, {OptionSpec::Role::Load});
  groups.push_back(limit_flags());
  return {.name = "asm",
          .summary = "Make an image from KSASM or BotSpeak source",
          .groups = std::move(groups),
          .examples = {"quintet asm demo.ksasm --include lib -o demo.ksbin",
                       "quintet asm blink.bs -o blink.pru"},
          .run = assemble};
}

}  // namespace quintet::cli
