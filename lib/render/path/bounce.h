// The bounce step, which takes a path from one surface to the next. The branches of a camera ray and the
// integrator's random paths both move by these functions, in this order:
//
// 1. arriveAt() evaluates the surface that the path's ray has hit.
// 2. If that surface disperses() light, keepOneChannel() narrows the path to red, green or blue.
// 3. scatter() continues the path by a random lobe. To take every delta lobe instead, call followDeltaLobe()
//    on a copy of the path for each.

#pragma once

#include <array>
#include <optional>

#include "render/path/world.h"

namespace ssao::path {

/// The state that a path carries from one surface to the next.
struct Path {
  RayCone cone;             ///< The ray that the path is travelling along.
  glm::vec3 throughput{1};  ///< The fraction of the light along that ray that reaches the path's start.
  int bouncesLeft = 0;
};

/// Returns the vertex at `hit`, and dims the path by the absorption of any solid that it crossed on the way.
/// Textures are filtered over `footprint`, or over the cone's width if it is null.
Vertex arriveAt(const World& world, Path& path, const RayHit& hit, const UvFootprint* footprint = nullptr);

/// Returns whether the path still carries all colours, and `vertex` refracts each of them differently.
bool disperses(const World& world, const Path& path, const Vertex& vertex);

/// Drops every colour channel of the path but one. Returns the vertex at `hit`, with that channel's index of
/// refraction.
Vertex keepOneChannel(const World& world, Path& path, int channel, const RayHit& hit,
                      const UvFootprint* footprint = nullptr);

/// Returns whether a delta lobe uses up a bounce. Crossing glass does not, and nor does a reflection inside
/// it.
inline bool countsAsBounce(const Vertex& vertex, const Bsdf::DeltaLobe& lobe) {
  return lobe.kind == Bsdf::DeltaLobe::kReflected && !vertex.params.isInside;
}

/// Continues the path by a delta lobe, which was chosen with a probability of 1 in `odds`.
void followDeltaLobe(const World& world, Path& path, const Vertex& vertex, const Bsdf::DeltaLobe& lobe,
                     float odds = 1);

/// How often scatter() chooses each lobe, relative to `total`. By default, it always chooses the non-delta
/// lobes, and uses up no bounce.
struct LobeWeights {
  std::array<float, Bsdf::kMaxDeltaLobes> delta{};
  float nonDelta = 1;
  float total = 1;
  bool nonDeltaCountsAsBounce = false;
};

/// Weighs each lobe by its albedo, or by zero if the path has no bounce left for it.
LobeWeights weighLobes(const Path& path, const Vertex& vertex, const Bsdf& bsdf);

/// The way in which scatter() continued a path.
struct Scattering {
  glm::vec3 direction;
  Bsdf::Evaluation value = {};  ///< The value of the non-delta lobes, if they were chosen.
  float pdf = 0;                ///< It includes the choice of the lobe, and is 0 for a delta lobe.
  bool isStraight = false;      ///< Whether the path passed straight through a thin wall.
};

/// Continues the path by a random lobe, given a point `u` in the unit square. Returns nothing if the path
/// ends.
std::optional<Scattering> scatter(const World& world, Path& path, const Vertex& vertex, const Bsdf& bsdf,
                                  const LobeWeights& weights, glm::vec2 u);

}  // namespace ssao::path
