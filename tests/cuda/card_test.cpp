#include "cuda/backend.hpp"
#include "tests/backend/conformance.hpp"

namespace skewfield::testing {

INSTANTIATE_TEST_SUITE_P(Cuda, Conformance, ::testing::Values(BackendCase{"Card", cuda::makeBackend}),
                         ::testing::PrintToStringParamName());

}  // namespace skewfield::testing
