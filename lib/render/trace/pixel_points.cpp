#include "render/trace/pixel_points.h"

#include <algorithm>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>
#include <limits>

#include "render/frame/tiles.h"

namespace ssao {
namespace {

constexpr int kBlockSide = 4;
static_assert(kBlockSide * kBlockSide == static_cast<int>(RayBatch::kSize));

/// The geometry that all points on one triangle have in common.
struct TrianglePlane {
  std::uint32_t triangle = kNoTriangle;
  glm::dvec3 firstCorner{};
  glm::dmat2x3 edges{};
  glm::dvec3 normal{};
  double rayOffset = 0;
};

TrianglePlane makeTrianglePlane(const Occluders& occluders, std::uint32_t triangle) {
  const auto [a, b, c] = occluders.scene().model().trianglePositions(triangle);
  const glm::dmat2x3 edges(glm::dvec3(b) - glm::dvec3(a), glm::dvec3(c) - glm::dvec3(a));
  return {.triangle = triangle,
          .firstCorner = a,
          .edges = edges,
          .normal = glm::normalize(glm::cross(edges[0], edges[1])),
          .rayOffset = occluders.computeRayOffset(triangle)};
}

/// Slides `point` along the view direction onto the triangle's plane, and sets the ray origin of `surface`
/// just above it. A point from the G-buffer may be off by a fraction of a pixel. Returns false, and changes
/// nothing, if the triangle is seen edge-on.
bool snapToTriangle(const TrianglePlane& face, const glm::dvec3& point, const glm::dvec3& viewDirection,
                    SurfacePoint& surface) {
  const glm::dvec3 normal = glm::dot(face.normal, viewDirection) > 0 ? -face.normal : face.normal;
  if (!(glm::dot(normal, viewDirection) < -1e-4)) return false;
  const glm::dvec3 exact =
      point + viewDirection * (glm::dot(face.firstCorner - point, normal) / glm::dot(viewDirection, normal));
  surface.origin = exact + normal * face.rayOffset;
  surface.geometricNormal = normal;
  return true;
}

/// Turns blocks of G-buffer samples into surface points in model space.
class SurfacePointFinder {
 public:
  SurfacePointFinder(const Occluders& occluders, const GBuffer& gbuffer, const Camera& camera)
      : occluders_(occluders),
        gbuffer_(gbuffer),
        viewToModel_(glm::inverse(camera.view)),
        rotation_(glm::dmat3(viewToModel_)),
        hasPoints_(occluders.scene().model().hasPoints()) {}

  /// Returns the surface points of a block, without its background samples. The next call overwrites them.
  std::span<SurfacePoint> find(const Tile& block, int step) {
    std::size_t count = 0;
    for (int y = block.first.y; y < block.end.y; ++y) {
      for (int x = block.first.x; x < block.end.x; ++x) {
        const glm::ivec2 sample = centreSampleOfCell({x, y}, step);
        if (gbuffer_.depth.at(sample) >= kBackgroundDepth) continue;
        samples_[count] = sample;
        points_[count].gridPosition = {x, y};
        computeFrame(count++);
      }
    }
    if (count == 0) return {};
    if (gbuffer_.hits.empty()) {
      placeByProbeRays(count);
    } else {
      for (std::size_t i = 0; i < count; ++i) placeOnTriangle(i);
    }
    if (hasPoints_) occluders_.keepOutsideClouds({points_.data(), count}, viewDirections_);
    return {points_.data(), count};
  }

  /// Prefetches the G-buffer for a block. Tracing one row of blocks takes long enough for the next row to
  /// arrive in the CPU's cache.
  [[gnu::always_inline]] void prefetch(const Tile& block, int step) const {
    for (int y = block.first.y; y < block.end.y; ++y) {
      for (const int x : {block.first.x, block.end.x - 1}) {
        const glm::ivec2 sample = centreSampleOfCell({x, y}, step);
        __builtin_prefetch(&gbuffer_.depth.at(sample));
        __builtin_prefetch(&gbuffer_.normal.at(sample));
        if (!gbuffer_.hits.empty()) __builtin_prefetch(&gbuffer_.hits.at(sample));
      }
    }
  }

 private:
  void computeFrame(std::size_t lane) {
    const Lens& lens = gbuffer_.lens;
    const glm::vec3 inView = lens.unproject(samples_[lane], gbuffer_.depth.at(samples_[lane]));
    viewDirections_[lane] = rotation_ * (lens.ortho ? glm::vec3(0, 0, -1) : glm::normalize(inView));
    if (const std::uint32_t normal = gbuffer_.normal.at(samples_[lane]); normal != frame_.first)
      frame_ = {normal, rotation_ * makeContinuousFrame(decodeNormal(normal))};
    points_[lane].frame = frame_.second;
  }

  const TrianglePlane& faceAt(std::uint32_t triangle) {
    if (triangle != face_.triangle) face_ = makeTrianglePlane(occluders_, triangle);
    return face_;
  }

  void placeOnTriangle(std::size_t lane) {
    const auto [triangle, barycentrics] = gbuffer_.hits.at(samples_[lane]);
    points_[lane].triangle = triangle;
    points_[lane].barycentrics = barycentrics;
    const TrianglePlane& face = faceAt(triangle);
    // The barycentrics are used, because the camera ray itself may just miss the triangle and end under its
    // neighbour.
    const glm::dvec3 position =
        face.firstCorner + face.edges[0] * double{barycentrics.x} + face.edges[1] * double{barycentrics.y};
    if (!snapToTriangle(face, position, viewDirections_[lane], points_[lane])) placeByDepth(lane);
  }

  /// Finds each sample's triangle with a short ray along its view direction. A G-buffer from OpenGL does not
  /// record triangles.
  void placeByProbeRays(std::size_t count) {
    RayBatch probes;
    RayBatch::Lanes<glm::dvec3> positions{};
    for (std::size_t i = 0; i < count; ++i) {
      // This placement remains if the probe slips past an edge that the rasteriser rounded the other way.
      const auto [point, uncertainty] = placeByDepth(i);
      const float halfLength =
          uncertainty * 4 / std::max(std::abs(glm::dot(viewDirections_[i], points_[i].frame[2])), 0.05F);
      positions[i] = point;
      probes.origins.set(i, glm::vec3(point) - viewDirections_[i] * halfLength);
      probes.directions.set(i, viewDirections_[i]);
      probes.lengths[i] = 2 * halfLength;
    }
    const RayHits hits = occluders_.firstHits(probes);
    for (std::size_t i = 0; i < count; ++i) {
      points_[i].triangle = hits.triangles[i];
      points_[i].barycentrics = hits.at(i).barycentrics;
      if (hits.triangles[i] != kNoTriangle)
        snapToTriangle(faceAt(hits.triangles[i]), positions[i], viewDirections_[i], points_[i]);
    }
  }

  /// Places a point using only its depth. Returns the estimated surface position, and how far off it may be.
  std::pair<glm::dvec3, float> placeByDepth(std::size_t lane) {
    const Lens& lens = gbuffer_.lens;
    const float depth = gbuffer_.depth.at(samples_[lane]);
    const glm::dvec3 position = viewToModel_ * glm::dvec4(lens.unproject(samples_[lane], depth), 1);
    // The error is 2% of a pixel's width for the rasteriser, plus the rounding error of the depth.
    const float uncertainty =
        0.02F * lens.pixelWidthAt(depth) + 32 * std::numeric_limits<float>::epsilon() * (1 + depth);
    SurfacePoint& point = points_[lane];
    point.geometricNormal = point.frame[2];
    point.origin = glm::vec3(position) + (point.geometricNormal - viewDirections_[lane]) * (4 * uncertainty);
    return {position, uncertainty};
  }

  const Occluders& occluders_;
  const GBuffer& gbuffer_;
  glm::dmat4 viewToModel_;
  glm::mat3 rotation_;
  bool hasPoints_;
  TrianglePlane face_;  ///< Caches the most recent triangle.
  /// Caches the most recent packed normal, with its tangent frame.
  std::pair<std::optional<std::uint32_t>, glm::mat3> frame_{};
  RayBatch::Lanes<glm::ivec2> samples_{};
  RayBatch::Lanes<glm::vec3> viewDirections_{};
  RayBatch::Lanes<SurfacePoint> points_{};
};

}  // namespace

void forEachBlockOfPoints(const Occluders& occluders, const GBuffer& gbuffer, const Camera& camera,
                          float radius, const std::function<void(std::span<const SurfacePoint>)>& task,
                          int step) {
  forEachTile((gbuffer.rows() / step).toTile(gbuffer.lens.size.x / step), {32, 32}, [&](const Tile& tile) {
    SurfacePointFinder finder(occluders, gbuffer, camera);
    const auto blockAt = [&](glm::ivec2 first) {
      return Tile{first, glm::min(first + kBlockSide, tile.end)};
    };
    for (int y = tile.first.y; y < tile.end.y; y += kBlockSide) {
      for (int x = tile.first.x; x < tile.end.x; x += kBlockSide) {
        finder.prefetch(blockAt({x, y + kBlockSide}), step);
        const auto points = finder.find(blockAt({x, y}), step);
        if (points.empty()) continue;
        if (std::ranges::any_of(
                points, [&](const SurfacePoint& point) { return occluders.isOnModel(point.triangle); })) {
          occluders.liftAboveDuplicateFaces(points, radius);
          occluders.applyTerminatorOffsets(points, radius);
        }
        task(points);
      }
    }
  });
}

}  // namespace ssao
