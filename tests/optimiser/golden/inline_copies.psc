; A fill of sixteen words is two vector stores.
loop:
    FILL  0100, 010F, 0007
    JCN   F, 0000, loop
== optimised without counted_loops
