// Runs Intel Open Image Denoise (OIDN), a neural denoiser, on the CPU. The library is optional, and is loaded
// when it is first needed.

#pragma once

#include <cstddef>
#include <glm/vec2.hpp>

namespace ssao::path {

/// Images of one size and layout, with three floats for each pixel. A lightmap has no guides, and gets the
/// network that was trained on lightmaps.
struct OidnImages {
  glm::ivec2 size;
  std::size_t rowStride;    ///< The number of pixels from the start of one row to the start of the next.
  float* colour;            ///< The noisy linear light, which is filtered in place.
  float* albedo = nullptr;  ///< A guide from 0 to 1, with no noise.
  float* normal = nullptr;  ///< A guide from -1 to 1, with no noise.
};

/// Loads the library. If that fails, it throws a DeviceError that says how to get it.
void requireOpenImageDenoise();

/// Filters `images.colour`. Throws DeviceError, Cancelled or std::bad_alloc.
void runOpenImageDenoise(const OidnImages& images);

}  // namespace ssao::path
