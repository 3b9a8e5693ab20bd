#include "tools/cli/party_command.h"

namespace quintet::cli {

Command evaluate_command() {
  return {.name = "evaluate",
          .summary = "Play Bob in a two-party run of a circuit",
          .description =
              "Connects to Alice, who runs 'quintet garble' on the same program, and evaluates the "
              "garbled circuit. It keeps trying until the garbler listens or the time-out passes.",
          .groups = party_flags({"connect", "HOST:PORT", "Where the garbler listens"}),
          .examples = {"quintet evaluate sum.pcf2 --input 2a --connect 127.0.0.1:7766",
                       "quintet evaluate sum.pcf2 --input-file mine.hex --connect "
                       "alice.example:7766 --psk-file shared.key",
                       "quintet evaluate aes.bristol --inputs blocks.txt --connect 127.0.0.1:7766"},
          .run = [](const Arguments& arguments, Console& console) {
            return play_party(uop::Party::Bob, arguments, console);
          }};
}

}  // namespace quintet::cli
