#pragma once

#include "frontends/dsg/outline.h"
#include "frontends/format.h"

namespace quintet::dsg {

// Two kinds of file that lie beside specs, told by their first bytes: what a spec produces, and
// the database in which later releases keep their specs.
bool is_memory_image(Bytes start);
bool is_sqlite_database(Bytes start);

// A checked data specification. Commands stay in the file's bytes and are decoded as needed.
class Spec final : public Program {
 public:
  Spec(Source source, Dialect dialect, const Limits& limits);

  std::unique_ptr<Instance> instantiate(const Options& options,
                                        const Limits& limits) const override;
  void disassemble(Output& out) const override;

  const std::string& name() const { return source_.name(); }
  const Code& code() const { return code_; }
  const Outline& outline() const { return outline_; }

 private:
  Source source_;
  Code code_;
  Outline outline_;
};

}  // namespace quintet::dsg
