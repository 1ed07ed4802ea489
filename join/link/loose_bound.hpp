#pragma once

#include <string>

#include "join/link/patch.hpp"

namespace flyby::linking {

/// A sentence that says which bound lets in the most chance tracks, judged from a sample.
std::string loose_bound_advice(const Patch& patch, const Model& model, std::size_t max_missing);

}  // namespace flyby::linking
