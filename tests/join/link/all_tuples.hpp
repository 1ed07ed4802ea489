#pragma once

#include <cstdint>
#include <vector>

#include "flyby/link.hpp"

namespace flyby::test {

using Tracks = std::vector<std::vector<std::uint32_t>>;

/// The tracks of link(), in the order of delivery.
Tracks linked(const Detections& detections, const LinkOptions& options,
              const Context& context = {});

Tracks sorted(Tracks tracks);

/// The brute-force twin of link(), for Cartesian detections and bare numbers. It grows every tuple
/// of `steps` without any index, decides feasibility by Fourier-Motzkin elimination, and removes
/// subsets by comparing all pairs. The result is sorted.
Tracks all_tuples(const Detections& detections, const Tracks& steps, const LinkOptions& options);

}  // namespace flyby::test
