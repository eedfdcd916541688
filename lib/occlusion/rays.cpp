#include "occlusion/rays.h"

#include <cmath>
#include <glm/geometric.hpp>
#include <glm/mat3x3.hpp>
#include <numbers>

#include "occlusion/hollows.h"
#include "occlusion/ray_sequence.h"
#include "occlusion/tiles.h"

namespace ssao {
namespace {

constexpr std::size_t kBatch = RayScene::kBatch;
constexpr int kBlockSide = 4;  // The pixels of a block fill one batch.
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

glm::vec3 cosineDirection(glm::vec2 square) {
  const float sine = std::sqrt(square.x);
  const float turn = 2 * std::numbers::pi_v<float> * square.y;
  return {sine * std::cos(turn), sine * std::sin(turn), std::sqrt(1 - square.x)};
}

/// Moves a rasterised point, which is off by a share of a pixel, to just above the triangle that it belongs to.
void settleOn(const std::array<glm::vec3, 3>& triangle, const glm::dvec3& point, const glm::dvec3& sight, Surface& surface) {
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
  BlockTracer(const RayScene& scene, const Hollows& hollows, const HostGBuffer& gbuffer, const glm::dmat4& viewToModel,
              const OcclusionParams& params)
      : scene_(scene), hollows_(hollows), gbuffer_(gbuffer), viewToModel_(viewToModel), rotation_(glm::dmat3(viewToModel)), params_(params) {}

  void trace(const Tile& block, Plane<float>& result) {
    findSurfaces(block, result);
    std::array<int, kBatch> hits{};
    std::array<Ray, kBatch> rays{};
    std::array<std::size_t, kBatch> owners{};
    std::size_t filled = 0;
    const auto flush = [&] {
      const std::uint32_t bits = scene_.blocked({rays.data(), filled});
      for (std::size_t i = 0; i < filled; ++i) hits[owners[i]] += static_cast<int>(bits >> i & 1U);
      filled = 0;
    };
    for (std::size_t i = 0; i < count_; ++i) {
      const Surface& surface = surfaces_[i];
      const RaySequence sequence(surface.pixel, params_.samples, params_.seed);
      for (int sample = 0; sample < params_.samples; ++sample) {
        glm::vec3 direction = surface.frame * cosineDirection(sequence[sample]);
        // A smooth normal sends some rays into their own facet; mirrored out of it, they draw no facets.
        direction -= surface.faceNormal * (2 * std::min(glm::dot(direction, surface.faceNormal), 0.0F));
        owners[filled] = i;
        rays[filled++] = {surface.origin, direction, params_.radius};
        if (filled == kBatch) flush();
      }
    }
    if (filled > 0) flush();
    for (std::size_t i = 0; i < count_; ++i) {
      const glm::ivec2 pixel = surfaces_[i].pixel;
      result.row(pixel.y)[pixel.x] = 1 - static_cast<float>(hits[i]) / static_cast<float>(params_.samples);
    }
  }

 private:
  /// Finds each pixel's triangle with a short ray along its line of sight.
  void findSurfaces(const Tile& block, Plane<float>& result) {
    std::array<Ray, kBatch> probes{};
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
        const float doubt = 0.02F * lens.pixelWidthAt(depth) + 32 * static_cast<float>(kEpsilon) * (1 + depth);
        const float reach = doubt * 4 / std::max(std::abs(glm::dot(sight, frame[2])), 0.05F);
        probes[count_] = {point - sight * reach, sight, 2 * reach};
        // This stands if the probe slips past an edge that the rasteriser rounded the other way.
        surfaces_[count_++] = {{x, y}, point + (frame[2] - sight) * (4 * doubt), frame, frame[2]};
      }
    }
    if (count_ == 0) return;
    const auto hits = scene_.firstHits({probes.data(), count_});
    for (std::size_t i = 0; i < count_; ++i) {
      if (hits[i]) settleOn(hits[i]->corners, points[i], probes[i].direction, surfaces_[i]);
    }
    liftOutOfHollows(hits);
  }

  void liftOutOfHollows(const std::array<std::optional<RayScene::Hit>, kBatch>& hits) {
    std::array<Ray, kBatch> lifts{};
    bool any = false;
    for (std::size_t i = 0; i < count_; ++i) {
      const Surface& surface = surfaces_[i];
      lifts[i] = {surface.origin, surface.frame[2], 0};
      if (!hits[i] || !hits[i]->triangle) continue;
      const float height = hollows_.heightAt(*hits[i]->triangle, hits[i]->weights, surface.faceNormal);
      // Twice as far must be free: a point must not be lifted into, or right under, another surface.
      lifts[i].length = 2 * std::min(height, kMostLift * params_.radius);
      any = any || height > 0;
    }
    if (!any) return;
    const std::uint32_t blocked = scene_.blocked({lifts.data(), count_});
    for (std::size_t i = 0; i < count_; ++i) {
      if ((blocked >> i & 1U) == 0) surfaces_[i].origin += lifts[i].direction * (lifts[i].length / 2);
    }
  }

  const RayScene& scene_;
  const Hollows& hollows_;
  const HostGBuffer& gbuffer_;
  const glm::dmat4& viewToModel_;
  glm::mat3 rotation_;
  const OcclusionParams& params_;
  std::array<Surface, kBatch> surfaces_{};
  std::size_t count_ = 0;
};

}  // namespace

Plane<float> traceOcclusion(const Mesh& mesh, const RayScene& scene, const HostGBuffer& gbuffer, const glm::dmat4& viewToModel,
                            const OcclusionParams& params) {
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
