// Estimates the colours of mixed filaments. The Full Spectrum fork of OrcaSlicer prints extra colours by
// alternating layers of the real filaments.
#pragma once

#include <glm/ext/vector_uint4_sized.hpp>
#include <string_view>
#include <vector>

namespace ssao::threemf {

/// Appends the estimated colour of each mix to `colours`, which holds the sRGB colours of the real filaments.
/// `definitions` is the value of the project's "mixed_filament_definitions" setting.
void addMixedFilaments(std::string_view definitions, std::vector<glm::u8vec4>& colours);

}  // namespace ssao::threemf
