#include "tools/cli/party_command.h"

namespace quintet::cli {

Command garble_command() {
  return {
      .name = "garble",
      .summary = "Play Alice in a two-party run of a circuit",
      .description =
          "Waits for Bob, who runs 'quintet evaluate' on the same program, and sends the "
          "garbled circuit. Each party learns its own outputs and nothing else, so long as "
          "the garbler follows the protocol.",
      .groups = party_flags({"listen", "HOST:PORT", "Where to wait; port 0 picks a free one"}),
      .examples =
          {"quintet garble sum.pcf2 --input 1f --listen 127.0.0.1:7766",
           "quintet garble sum.pcf2 --input-file mine.hex --listen 0.0.0.0:7766 "
           "--psk-file shared.key",
           "quintet garble aes.bristol --input-file key.hex --runs 100 --listen 127.0.0.1:7766"},
      .run = [](const Arguments& arguments, Console& console) {
        return play_party(uop::Party::Alice, arguments, console);
      }};
}

}  // namespace quintet::cli
