#include "runtime/wire_tiers.h"

#include "interp/wire_interpreter.h"

namespace quintet::runtime {
namespace {

class WireTiers final : public uop::WireRunner {
 public:
  explicit WireTiers(uop::Guest& guest) : interpreter_(guest, *guest.wires()) {}
  void run(const uop::Op& op) override {
    interpreter_.run(op.displacement, op.displacement + op.count);
  }

 private:
  interp::WireInterpreter interpreter_;
};

}  // namespace

std::unique_ptr<uop::WireRunner> make_wire_runner(uop::Guest& guest,
                                                  const EngineOptions& /*options*/,
                                                  Stats& /*stats*/, jit::CodeCache& /*cache*/) {
  return std::make_unique<WireTiers>(guest);
}

}  // namespace quintet::runtime
