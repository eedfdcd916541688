// What a model's file can hold besides its triangles and their colours. A baked or unwrapped file that lacks
// one of these says so in a warning.
#pragma once

#include <cstdint>

namespace ssao {

/// A set of the flags below.
using Features = std::uint32_t;

enum Feature : Features {
  kSkins = 1U << 0U,
  kMorphTargets = 1U << 1U,
  kAnimations = 1U << 2U,
  kCameras = 1U << 3U,
  kLights = 1U << 4U,
  kVariants = 1U << 5U,
  kPointsOrLines = 1U << 6U,
  kNormalMaps = 1U << 7U,  ///< Bump maps count too.
  kOtherMaps = 1U << 8U,   ///< Specular, roughness, metal and displacement maps.
  kExtraUvSets = 1U << 9U,
  kMaterialExtensions = 1U << 10U,  ///< glTF's clear coat, anisotropy and the like.
};

}  // namespace ssao
