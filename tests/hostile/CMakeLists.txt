quintet_test(hostile USES quintet_fuzz_targets)
# allocation_test.cpp stands in for quintet::allocate(size_t, size_t).
target_link_options(hostile_test PRIVATE LINKER:--wrap=_ZN7quintet8allocateEmm)
quintet_script_test(hostile_limits limits_test.py)
quintet_script_test(hostile_codes codes_test.py)
