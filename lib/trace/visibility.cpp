#include "trace/visibility.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/geometric.hpp>
#include <limits>

#include "mesh/paint.h"
#include "trace/ray_sampler.h"

namespace ssao {

glm::mat3 frameAround(const glm::vec3& normal) {
  const glm::vec3& n = normal;
  const float k = 1 / std::max(1 + n.z, 1e-4F);
  return {{1 - n.x * n.x * k, -n.x * n.y * k, -n.x}, {-n.x * n.y * k, 1 - n.y * n.y * k, -n.y}, n};
}

double Occluders::clearanceOf(std::uint32_t triangle) const {
  // Embree's rounding error grows with the coordinates that it works on.
  double farthest = 0;
  for (const glm::vec3& corner : scene_.corners(triangle))
    farthest = std::max(farthest, glm::dot(glm::dvec3(corner), glm::dvec3(corner)));
  return 8.0 * std::numeric_limits<float>::epsilon() * std::sqrt(farthest) +
         (scene_.model().mesh.stackingOf(triangle).layer > 0 ? Stacking::kTolerance : 0);
}

Occluders::Occluders(const RayScene& scene) : scene_(scene), hollows_(scene.model().mesh) {
  const Model& model = scene.model();
  if (!hasCutOuts(model)) return;
  isSolid_ = [&scene, &model](std::size_t /*lane*/, const RayHit& hit) {
    if (scene.isGround(hit.triangle)) return true;
    const Material& material = model.materials[model.mesh.materialOf(hit.triangle)];
    const TextureMap* cutOut = material.cutOut();
    return cutOut == nullptr ||
           isSolidAt(*cutOut, model.mesh.mix(model.mesh.texcoords, hit.triangle, hit.weights),
                     material.cutOff);
  };
}

void Occluders::liftOutOfHollows(std::span<SurfacePoint> points, float radius) const {
  constexpr float kMostLift = 0.25F;
  RayBatch lifts;
  bool any = false;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const SurfacePoint& point = points[i];
    lifts.origins.set(i, point.origin);
    lifts.directions.set(i, point.frame[2]);
    if (scene_.isGround(point.triangle)) continue;
    const float height = hollows_.heightAt(
        point.triangle, {1 - point.weights.x - point.weights.y, point.weights}, point.facet);
    // Twice as far must be free: a point must not be lifted into, or right under, another surface.
    lifts.lengths[i] = 2 * std::min(height, kMostLift * radius);
    any = any || height > 0;
  }
  if (!any) return;
  const std::uint32_t stopped = blocked(lifts);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if ((stopped >> i & 1U) == 0) points[i].origin += lifts.directions.at(i) * (lifts.lengths[i] / 2);
  }
}

void traceVisibility(const Occluders& occluders, std::span<const SurfacePoint> points,
                     const VisibilityParams& params, std::span<float> open) {
  RaySampler sampler(params.samples, params.seed);
  for (std::size_t first = 0; first < points.size(); first += RayBatch::kSize) {
    const std::size_t count = std::min(RayBatch::kSize, points.size() - first);
    RayBatch rays;
    for (std::size_t i = 0; i < count; ++i) {
      const SurfacePoint& point = points[first + i];
      sampler.setLane(i, point.place, point.frame, point.facet);
      rays.origins.set(i, point.origin);
      rays.lengths[i] = params.radius;
    }
    RayBatch::Lanes<int> hits{};
    for (int sample = 0; sample < params.samples; ++sample) {
      sampler.aim(sample, rays);
      for (std::uint32_t bits = occluders.blocked(rays); bits != 0; bits &= bits - 1)
        ++hits[std::countr_zero(bits)];
    }
    for (std::size_t i = 0; i < count; ++i)
      open[first + i] = 1 - static_cast<float>(hits[i]) / static_cast<float>(params.samples);
  }
}

}  // namespace ssao
