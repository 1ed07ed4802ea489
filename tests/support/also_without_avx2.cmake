# Runs a folder's tests again on the kernels that processors without AVX2 use.
add_test(NAME ${name}_without_avx2 COMMAND ${name} --gtest_brief=1)
set_tests_properties(${name}_without_avx2 PROPERTIES
                     ENVIRONMENT "FLYBY_NO_AVX2=1;RC_PARAMS=seed=1")
