// Flags for what a model's file can hold besides triangles and their colours. If a baked or unwrapped copy of
// the file loses one of these features, a warning names it.
#pragma once

#include <cstdint>

namespace ssao {

/// A bit set of Feature flags.
using Features = std::uint32_t;

enum Feature : Features {
  kSkins = 1U << 0U,
  kMorphTargets = 1U << 1U,
  kAnimations = 1U << 2U,
  kCameras = 1U << 3U,
  kLights = 1U << 4U,
  kVariants = 1U << 5U,
  kPointsOrLines = 1U << 6U,
  kNormalMaps = 1U << 7U,  ///< Normal maps and bump maps.
  kOtherMaps = 1U << 8U,   ///< Specular, roughness, metal and displacement maps.
  kExtraUvSets = 1U << 9U,
  kMaterialExtensions = 1U << 10U,  ///< glTF's clearcoat, anisotropy and the like.
};

}  // namespace ssao
