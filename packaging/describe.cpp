// Writes the man page and the bash completion from the tables that --help is printed from.

#include <algorithm>
#include <cstdio>

#include "frontends/registry.h"
#include "support/output_file.h"
#include "tools/cli/command.h"

namespace quintet::cli {
namespace {

// One paragraph or several, safe to start a line with.
std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char letter : text) {
    switch (letter) {
      case '\\': escaped += "\\e"; break;
      case '-': escaped += "\\-"; break;
      case '\'': escaped += "\\(aq"; break;
      case '\n': escaped += "\n.br\n\\&"; break;
      default: escaped += letter;
    }
  }
  return escaped;
}

std::string manual_entries(const FlagGroup& group) {
  std::string text;
  for (const Flag& flag : group.flags) {
    text += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", roff(flag.spelling(", ")),
                        roff(flag.value_name), roff(flag.help));
  }
  return text;
}

void write_manual(Output& out) {
  out.write(R"(.TH QUINTET 1 "" "quintet )" QUINTET_VERSION R"("
.nh
.ad l
.SH NAME
quintet \- run DSG, PCF2, KSASM, PRU Speak and PSC programs
.SH SYNOPSIS
\fBquintet\fR \fICOMMAND\fR [\fIFILE\fR...] [\fIOPTIONS\fR]
.br
\fBmpirun \-n\fR \fIN\fR \fBquintet\-mpi batch\fR [\fIFILE\fR...] [\fIOPTIONS\fR]
.SH DESCRIPTION
quintet interprets a program, and compiles the parts that run often. It knows these formats:
)");
  for (const Format* format : all_formats()) {
    out.print(".TP\n.B {}\n{}\n", format->name, roff(format->description));
    for (const std::string_view extension : format->extensions) out.print(".I {}\n", extension);
  }

  // Many commands share a group of flags, which is spelled out under the first.
  std::vector<std::pair<std::string, std::string_view>> seen;
  for (const CommandEntry& entry : all_commands()) {
    const Command command = entry.build();
    out.print(".SH \"quintet {}\"\n{}.\n", command.name, roff(command.summary));
    if (!command.description.empty()) out.print(".PP\n{}\n", roff(command.description));
    out.write(".PP\n.RS\n.EX\n");
    for (const std::string_view example : command.examples) out.print("{}\n", roff(example));
    out.write(".EE\n.RE\n");
    for (const FlagGroup& group : command.groups) {
      if (group.flags.empty()) continue;
      std::string entries = manual_entries(group);
      const auto earlier = std::ranges::find(seen, entries, &decltype(seen)::value_type::first);
      out.print(
          ".SS {}\n{}", roff(group.title),
          earlier == seen.end() ? entries : fmt::format("As for quintet {}.\n", earlier->second));
      seen.emplace_back(std::move(entries), command.name);
    }
  }
  out.write(R"(.SH "EXIT STATUS"
.TP
.B 0
The program ended normally.
.TP
.B 1
It is invalid, or it faulted.
.TP
.B 2
The command line is wrong, or a file cannot be read or written.
.TP
.B 3
Fuel, time or another limit ran out.
.TP
.B 130
It was interrupted.
.SH "SEE ALSO"
The manual and examples in \fIshare/doc/quintet\fR, and the C API in \fI<quintet/quintet.h>\fR.
)");
}

// The values that a flag takes, if they are few.
std::string choices(const Flag& flag) {
  std::string words;
  if (flag.name == "format") {
    for (const Format* format : all_formats()) words += fmt::format("{} ", format->name);
  } else if (flag.name == "tier") {
    words = "auto interp jit";
  } else if (flag.value_name.find('|') != std::string_view::npos) {
    words = flag.value_name;
    std::ranges::replace(words, '|', ' ');
  }
  return words;
}

void write_completion(Output& out) {
  std::string commands;
  std::string cases;
  for (const CommandEntry& entry : all_commands()) {
    commands += fmt::format("{} ", entry.name);
    std::string flags;
    for (const FlagGroup& group : entry.build().groups) {
      for (const Flag& flag : group.flags) {
        flags += flag.spelling(" ") + ' ';
        if (const std::string words = choices(flag); !words.empty()) {
          cases += fmt::format("    {}:--{}:*) words='{}' ;;\n", entry.name, flag.name, words);
        }
      }
    }
    cases += fmt::format("    {}:*:-*) words='{}--help' ;;\n", entry.name, flags);
  }
  out.print(R"(# bash completion for quintet. Where it offers nothing, bash offers files.
_quintet() {{
  local current=$2 previous=$3 words=
  [[ $previous == = ]] && previous=${{COMP_WORDS[COMP_CWORD - 2]}}
  case ${{COMP_WORDS[1]}}:$previous:$current in
    help:help:*) words='{0}' ;;
{1}  esac
  ((COMP_CWORD == 1)) && words='{0}help --help --version'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _quintet quintet
)",
            commands, cases);
}

}  // namespace
}  // namespace quintet::cli

int main(int count, char** words) {
  try {
    if (count != 3) quintet::fail(quintet::ErrorKind::Usage, "give the names of both files");
    quintet::OutputFile manual(words[1]);
    quintet::cli::write_manual(manual);
    manual.commit();
    quintet::OutputFile completion(words[2]);
    quintet::cli::write_completion(completion);
    completion.commit();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
