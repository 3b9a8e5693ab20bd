#include "jit/compiler.h"

namespace quintet::jit {

Exit& CompiledRegion::run(uop::Machine& /*machine*/, i64& /*fuel*/) { return exits[0]; }

CompiledRegion compile(uop::Node& /*root*/, Host& /*host*/, Bets /*bets*/, bool /*even_if_short*/,
                       const Target& /*target*/, CodeCache& /*cache*/) {
  throw Declined{Declined::Why::Unavailable, "there is no back end yet"};
}

}  // namespace quintet::jit
