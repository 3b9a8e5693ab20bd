#pragma once

#include "runtime/machine_changes.h"
#include "runtime/session.h"

namespace quintet::runtime {

// Prints each guest instruction with what it changed. It knows no format: the changes come from
// comparing the Machine, their types from the micro-ops, and their names from the Instance.
class Tracer {
 public:
  Tracer(Session& session, Output& out);

  // The observer for Session::run_stepwise().
  void observe();

 private:
  void look_ahead();
  void print(std::string_view effects);

  std::string effects();
  std::optional<uop::Operand> destination_of(const uop::Op& op) const;
  std::string typed_change(uop::Operand cell, unsigned lanes);
  std::string untyped_change(uop::Range& rest);
  std::string name_at(u32 offset) const;

  Session& session_;
  Instance& instance_;
  const uop::Machine& machine_;
  Output& out_;
  MachineChanges changes_;
  u64 completed_ = 0;
  size_t place_columns_ = 0;

  // The instruction that runs next. It is spelled beforehand, since it may overwrite itself.
  uop::Location location_ = 0;
  Vector<uop::Op> ops_;
  std::string place_;
  std::string spelling_;
};

}  // namespace quintet::runtime
