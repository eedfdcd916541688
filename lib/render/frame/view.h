#pragma once

#include <array>
#include <glm/common.hpp>
#include <glm/mat4x4.hpp>
#include <optional>

#include "core/settings/surface_settings.h"
#include "render/frame/lens.h"
#include "render/frame/tiles.h"

namespace ssao {

/// The ground's corners in model space, in order around it.
using GroundQuad = std::array<glm::vec3, 4>;

inline constexpr float kGroundAlbedo = 0.75F;

/// The ground is a square that fades into the background before its edges.
struct Ground {
  GroundQuad corners{};
  glm::vec3 centre{};
  glm::vec3 normal{};
  float halfSize = 0;  ///< From the centre to an edge.
  bool operator==(const Ground&) const = default;
};

/// How much of it is there, at this share of its reach.
inline float groundCoverage(float distanceFraction) {
  const float fade = 1 - glm::smoothstep(0.2F, 1.0F, distanceFraction);
  return fade * fade;
}

/// What a camera inside a room knows of the space around it.
struct Interior {
  double diagonal = 0;    ///< Of the bounds of what is in view. Lengths in percent refer to it.
  glm::dvec3 keyLight{};  ///< The two default lights, which stand in free space.
  glm::dvec3 fillLight{};
  bool operator==(const Interior&) const = default;
};

/// Everything is in model space.
struct Camera {
  glm::dvec3 eye{};
  glm::dvec3 target{};
  glm::dmat4 view{1};
  Lens lens;
  double nearestModelDepth = 0;
  double farthestModelDepth = 0;
  double nearPlane = 0;
  double farPlane = 0;
  std::optional<Ground> ground;      ///< If one was asked for, and the eye is above it.
  std::optional<Interior> interior;  ///< Only under `--eye inside`.
  bool operator==(const Camera&) const = default;
};

/// All that a G-buffer depends on besides the model.
struct GeometryParams {
  Camera camera;
  SurfaceSettings surface;
  bool hasGuardBandAndLayers = false;  ///< With a guard band, and the surfaces behind the first.
  bool storesHits = false;             ///< With the triangle of each sample.
  bool stopsAtGlass = false;           ///< If not, it has what lies behind that.
  bool skipsAlbedo = false;            ///< With no albedo.
  std::optional<RowRange> strip = {};  ///< If it holds no more than that.
  bool operator==(const GeometryParams&) const = default;
};

}  // namespace ssao
