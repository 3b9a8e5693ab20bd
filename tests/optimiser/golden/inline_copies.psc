; A fill of sixteen words is two vector stores.
loop:
    FILL  0100, 010F, 0007
    JCN   F, 0000, loop
== optimised without counted_loops
b0:  ; 1 runs
  v2 = Load.u64 [base + 0x21800]
  Guard.i64 v2 < 4 -> exit 0 [0x21800]=v2
  v6 = Add.u64 v2, -2
  Jump b1
b1:  ; loop, 1e+03 runs
  v7 = Phi v6, v10
  v10 = Add.u64 v7, -2
  Guard.i64 v10 < 0 -> exit 2 [0x21800]=v10
  Store.f64 [base + 0x200], constants+0
  Store.f64 [base + 0x210], constants+0
  Jump b1
