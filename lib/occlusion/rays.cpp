#include "occlusion/rays.h"

#include <bit>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/mat3x3.hpp>
#include <limits>

#include "occlusion/hollows.h"
#include "occlusion/ray_sampler.h"
#include "occlusion/tiles.h"

namespace ssao {
namespace {

constexpr std::size_t kBatch = RayBatch::kSize;
constexpr int kBlockSide = 4;       // The pixels of a block fill one batch.
constexpr float kMostLift = 0.25F;  // Of the radius.
constexpr double kEpsilon = std::numeric_limits<float>::epsilon();

/// Where a pixel's rays start, in model space.
struct Surface {
  glm::ivec2 pixel;
  glm::vec3 origin;
  glm::mat3 frame;       ///< Its third column is the shading normal.
  glm::vec3 faceNormal;  ///< Of the triangle, on the eye's side.
};

/// Continuous over all normals that a camera sees, so that neighbouring pixels' samples stay stratified.
glm::mat3 frameAround(const glm::vec3& n) {
  const float k = 1 / std::max(1 + n.z, 1e-4F);
  return {{1 - n.x * n.x * k, -n.x * n.y * k, -n.x}, {-n.x * n.y * k, 1 - n.y * n.y * k, -n.y}, n};
}

/// Moves a rasterised point, which is off by a share of a pixel, to just above the triangle that it belongs
/// to.
void settleOn(const std::array<glm::vec3, 3>& triangle, const glm::dvec3& point, const glm::dvec3& sight,
              Surface& surface) {
  const glm::dvec3 a(triangle[0]);
  const glm::dvec3 b(triangle[1]);
  const glm::dvec3 c(triangle[2]);
  glm::dvec3 normal = glm::normalize(glm::cross(b - a, c - a));
  if (glm::dot(normal, sight) > 0) normal = -normal;
  if (!(glm::dot(normal, sight) < -1e-4)) return;
  const glm::dvec3 exact = point + sight * (glm::dot(a - point, normal) / glm::dot(sight, normal));
  // Embree's rounding error grows with the coordinates that it works on.
  const double lift = 8 * kEpsilon * std::sqrt(std::max({glm::dot(a, a), glm::dot(b, b), glm::dot(c, c)}));
  surface.origin = exact + normal * lift;
  surface.faceNormal = normal;
}

class BlockTracer {
 public:
  BlockTracer(const RayScene& scene, const Hollows& hollows, const HostGBuffer& gbuffer,
              const glm::dmat4& viewToModel, const OcclusionParams& params)
      : scene_(scene),
        hollows_(hollows),
        gbuffer_(gbuffer),
        viewToModel_(viewToModel),
        rotation_(glm::dmat3(viewToModel)),
        params_(params),
        sampler_(params.samples, params.seed) {}

  void trace(const Tile& block, Plane<float>& result) {
    findSurfaces(block, result);
    if (count_ == 0) return;
    RayBatch rays;
    for (std::size_t i = 0; i < count_; ++i) {
      sampler_.setLane(i, surfaces_[i].pixel, surfaces_[i].frame, surfaces_[i].faceNormal);
      rays.origins.set(i, surfaces_[i].origin);
      rays.lengths[i] = params_.radius;
    }
    std::array<int, kBatch> hits{};
    for (int sample = 0; sample < params_.samples; ++sample) {
      sampler_.aim(sample, rays);
      for (std::uint32_t bits = scene_.blocked(rays); bits != 0; bits &= bits - 1)
        ++hits[std::countr_zero(bits)];
    }
    for (std::size_t i = 0; i < count_; ++i) {
      const glm::ivec2 pixel = surfaces_[i].pixel;
      result.row(pixel.y)[pixel.x] = 1 - static_cast<float>(hits[i]) / static_cast<float>(params_.samples);
    }
  }

 private:
  /// Finds each pixel's triangle with a short ray along its line of sight.
  void findSurfaces(const Tile& block, Plane<float>& result) {
    RayBatch probes;
    std::array<glm::dvec3, kBatch> points{};
    count_ = 0;
    for (int y = block.first.y; y < block.end.y; ++y) {
      for (int x = block.first.x; x < block.end.x; ++x) {
        const float depth = gbuffer_.depth.row(y)[x];
        result.row(y)[x] = 1;
        if (depth >= kBackgroundDepth) continue;
        const Lens& lens = gbuffer_.lens;
        const glm::vec3 seen = lens.position({x, y}, depth);
        const glm::vec3 sight = rotation_ * (lens.ortho ? glm::vec3(0, 0, -1) : glm::normalize(seen));
        const glm::vec3 point = points[count_] = viewToModel_ * glm::dvec4(seen, 1);
        const glm::mat3 frame = rotation_ * frameAround(decodeNormal(gbuffer_.normal.row(y)[x]));
        const float doubt =
            0.02F * lens.pixelWidthAt(depth) + 32 * static_cast<float>(kEpsilon) * (1 + depth);
        const float reach = doubt * 4 / std::max(std::abs(glm::dot(sight, frame[2])), 0.05F);
        probes.origins.set(count_, point - sight * reach);
        probes.directions.set(count_, sight);
        probes.lengths[count_] = 2 * reach;
        // This stands if the probe slips past an edge that the rasteriser rounded the other way.
        surfaces_[count_++] = {{x, y}, point + (frame[2] - sight) * (4 * doubt), frame, frame[2]};
      }
    }
    if (count_ == 0) return;
    const auto hits = scene_.firstHits(probes);
    for (std::size_t i = 0; i < count_; ++i) {
      if (hits[i]) settleOn(hits[i]->corners, points[i], probes.directions.at(i), surfaces_[i]);
    }
    liftOutOfHollows(hits);
  }

  void liftOutOfHollows(const RayScene::Hits& hits) {
    RayBatch lifts;
    bool any = false;
    for (std::size_t i = 0; i < count_; ++i) {
      const Surface& surface = surfaces_[i];
      lifts.origins.set(i, surface.origin);
      lifts.directions.set(i, surface.frame[2]);
      if (!hits[i] || !hits[i]->triangle) continue;
      const float height = hollows_.heightAt(*hits[i]->triangle, hits[i]->weights, surface.faceNormal);
      // Twice as far must be free: a point must not be lifted into, or right under, another surface.
      lifts.lengths[i] = 2 * std::min(height, kMostLift * params_.radius);
      any = any || height > 0;
    }
    if (!any) return;
    const std::uint32_t blocked = scene_.blocked(lifts);
    for (std::size_t i = 0; i < count_; ++i) {
      if ((blocked >> i & 1U) == 0) surfaces_[i].origin += lifts.directions.at(i) * (lifts.lengths[i] / 2);
    }
  }

  const RayScene& scene_;
  const Hollows& hollows_;
  const HostGBuffer& gbuffer_;
  const glm::dmat4& viewToModel_;
  glm::mat3 rotation_;
  const OcclusionParams& params_;
  RaySampler sampler_;
  std::array<Surface, kBatch> surfaces_{};
  std::size_t count_ = 0;
};

}  // namespace

Plane<float> traceOcclusion(const Mesh& mesh, const RayScene& scene, const HostGBuffer& gbuffer,
                            const glm::dmat4& viewToModel, const OcclusionParams& params) {
  Plane<float> result(gbuffer.lens.size, 1);
  const Hollows hollows(mesh);
  forEachTile(result.size(), {32, 32}, [&](const Tile& tile) {
    BlockTracer tracer(scene, hollows, gbuffer, viewToModel, params);
    for (int y = tile.first.y; y < tile.end.y; y += kBlockSide) {
      for (int x = tile.first.x; x < tile.end.x; x += kBlockSide) {
        tracer.trace({{x, y}, glm::min(glm::ivec2(x, y) + kBlockSide, tile.end)}, result);
      }
    }
  });
  return result;
}

}  // namespace ssao
