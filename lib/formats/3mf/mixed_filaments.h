// The Full Spectrum fork of OrcaSlicer prints further colours by alternating layers of the real filaments.
#pragma once

#include <glm/ext/vector_uint4_sized.hpp>
#include <string_view>
#include <vector>

namespace ssao::threemf {

/// Appends to the sRGB colours of the real filaments those of the mixes in a project's
/// "mixed_filament_definitions". Their colours are estimates.
void addMixedFilaments(std::string_view definitions, std::vector<glm::u8vec4>& colours);

}  // namespace ssao::threemf
