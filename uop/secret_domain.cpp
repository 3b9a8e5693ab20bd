#include "uop/secret_domain.h"

namespace quintet::uop {

void SecretDomain::run_gates(std::span<const SecretGate> gates) {
  for (const SecretGate& gate : gates) {
    const Literal a = Literal::of(gate.a, gate.form.invert_a);
    const Literal b = Literal::of(gate.b, gate.form.invert_b);
    if (gate.form.shape == GateForm::Shape::And) {
      and_gate(gate.slot, a, b);
      if (gate.form.invert) assign(gate.slot, ~Literal::of(gate.slot));
    } else if (gate.a == 0 || gate.b == 0) {
      assign(gate.slot, Literal::of(gate.a | gate.b, gate.form.invert));
    } else {
      xor_gate(gate.slot, a ^ gate.form.invert, b);
    }
  }
}

}  // namespace quintet::uop
