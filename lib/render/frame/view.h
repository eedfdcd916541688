// What a G-buffer is drawn from, apart from the model: the placed camera, the ground plane and the options.

#pragma once

#include <array>
#include <glm/common.hpp>
#include <glm/mat4x4.hpp>
#include <memory>
#include <optional>

#include "core/settings/surface_settings.h"
#include "render/frame/lens.h"
#include "render/frame/tiles.h"

namespace ssao {

/// The ground's corners in model space, in order around it.
using GroundQuad = std::array<glm::vec3, 4>;

inline constexpr float kGroundAlbedo = 0.75F;

/// The ground plane, in model space. It is a square that fades into the background before its edges.
struct Ground {
  GroundQuad corners{};
  glm::vec3 centre{};
  glm::vec3 normal{};
  float halfSize = 0;  ///< The distance from the centre to an edge.
  bool operator==(const Ground&) const = default;
};

struct Model;

/// Returns the model with an instance for the ground, or the model itself if there is no ground. It must
/// outlive the result.
std::shared_ptr<const Model> addGround(const Model& model, const std::optional<Ground>& ground);

/// Returns the ground's opacity at a distance from its centre, which is given as a fraction of
/// Ground::halfSize. The fade starts at a fifth of the way to the edge.
inline float groundCoverage(float distanceFraction) {
  const float fade = 1 - glm::smoothstep(0.2F, 1.0F, distanceFraction);
  return fade * fade;
}

/// The space around a camera that stands inside a room, in model space.
struct Interior {
  double diagonal = 0;     ///< The diagonal of the bounds of what is in view. Percentages refer to it.
  glm::dvec3 keyLight{};   ///< The position of the default key light, in free space.
  glm::dvec3 fillLight{};  ///< The position of the default fill light, in free space.
  bool operator==(const Interior&) const = default;
};

/// A camera that has been placed for a model. Positions are in model space, and depths are in model units.
struct Camera {
  glm::dvec3 eye{};
  glm::dvec3 target{};
  glm::dmat4 view{1};  ///< Transforms model space to view space.
  Lens lens;
  double nearestModelDepth = 0;
  double farthestModelDepth = 0;
  double nearPlane = 0;
  double farPlane = 0;
  std::optional<Ground> ground;      ///< Present if a ground was requested and the eye is above it.
  std::optional<Interior> interior;  ///< Present only with `--eye inside`.
  bool operator==(const Camera&) const = default;
};

/// Everything that a G-buffer depends on, apart from the model.
struct GeometryParams {
  Camera camera;
  SurfaceSettings surface;
  bool hasGuardBandAndLayers = false;  ///< Adds the guard band and the depth layers that gtao needs.
  bool storesHits = false;             ///< Fills GBuffer::hits.
  bool includesGlass = false;          ///< Records glass itself, and not the surface behind it.
  bool isDepthOnly = false;            ///< Leaves GBuffer::normal and GBuffer::albedo empty.
  std::optional<RowRange> strip = {};  ///< If present, only these rows are drawn.
  bool operator==(const GeometryParams&) const = default;
};

}  // namespace ssao
