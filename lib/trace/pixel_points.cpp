#include "trace/pixel_points.h"

#include <glm/geometric.hpp>
#include <glm/matrix.hpp>
#include <limits>

#include "frame/tiles.h"

namespace ssao {
namespace {

constexpr int kBlockSide = 4;
static_assert(kBlockSide * kBlockSide == static_cast<int>(RayBatch::kSize));

/// What all points of one triangle share.
struct Face {
  std::uint32_t triangle = kNoTriangle;
  glm::dvec3 apex{};
  glm::dmat2x3 edges{};
  glm::dvec3 normal{};
  double clearance = 0;
};

Face faceOf(const Occluders& occluders, std::uint32_t triangle) {
  const auto [a, b, c] = occluders.scene().corners(triangle);
  const glm::dmat2x3 edges(glm::dvec3(b) - glm::dvec3(a), glm::dvec3(c) - glm::dvec3(a));
  return {triangle, a, edges, glm::normalize(glm::cross(edges[0], edges[1])),
          occluders.clearanceOf(triangle)};
}

/// Moves a point that comes from a depth, and is off by a share of a pixel, to just above its triangle.
void settleOn(const Face& face, const glm::dvec3& point, const glm::dvec3& sight, SurfacePoint& surface) {
  const glm::dvec3 normal = glm::dot(face.normal, sight) > 0 ? -face.normal : face.normal;
  if (!(glm::dot(normal, sight) < -1e-4)) return;
  const glm::dvec3 exact = point + sight * (glm::dot(face.apex - point, normal) / glm::dot(sight, normal));
  surface.origin = exact + normal * face.clearance;
  surface.facet = normal;
}

class PointFinder {
 public:
  PointFinder(const Occluders& occluders, const GBuffer& gbuffer, const Camera& camera)
      : occluders_(occluders),
        gbuffer_(gbuffer),
        viewToModel_(glm::inverse(camera.view)),
        rotation_(glm::dmat3(viewToModel_)) {}

  /// The next call overwrites them.
  std::span<SurfacePoint> find(const Tile& block, int step) {
    std::size_t count = 0;
    probes_.lengths = {};
    for (int y = block.first.y; y < block.end.y; ++y) {
      for (int x = block.first.x; x < block.end.x; ++x) {
        const glm::ivec2 sample = sampleOfCell({x, y}, step);
        if (gbuffer_.depth.at(sample) < kBackgroundDepth) estimate(sample, count++);
      }
    }
    if (count == 0) return {};
    // OpenGL does not tell its triangles, so a short ray along each line of sight finds them.
    const bool isKnown = !gbuffer_.points.empty();
    const RayHits hits = isKnown ? RayHits() : occluders_.firstHits(probes_);
    for (std::size_t i = 0; i < count; ++i) {
      SurfacePoint& point = points_[i];
      point.triangle = isKnown ? gbuffer_.points.at(point.place).triangle : hits.triangles[i];
      point.weights = isKnown ? gbuffer_.points.at(point.place).weights : hits.at(i).weights;
      if (step > 1) point.place /= step;
      if (point.triangle == kNoTriangle) continue;
      if (point.triangle != face_.triangle) face_ = faceOf(occluders_, point.triangle);
      // The line of sight itself may pass just beside the triangle, and end under its neighbour.
      if (isKnown)
        seen_[i] =
            face_.apex + face_.edges[0] * double{point.weights.x} + face_.edges[1] * double{point.weights.y};
      settleOn(face_, seen_[i], probes_.directions.at(i), point);
    }
    return {points_.data(), count};
  }

 private:
  void estimate(glm::ivec2 pixel, std::size_t lane) {
    const Lens& lens = gbuffer_.lens;
    const float depth = gbuffer_.depth.row(pixel.y)[pixel.x];
    const glm::vec3 inView = lens.position(pixel, depth);
    const glm::vec3 sight = rotation_ * (lens.ortho ? glm::vec3(0, 0, -1) : glm::normalize(inView));
    const glm::vec3 point = seen_[lane] = viewToModel_ * glm::dvec4(inView, 1);
    if (const std::uint32_t normal = gbuffer_.normal.at(pixel); normal != frame_.first)
      frame_ = {normal, rotation_ * frameAround(decodeNormal(normal))};
    const glm::mat3& frame = frame_.second;
    const float doubt =
        0.02F * lens.pixelWidthAt(depth) + 32 * std::numeric_limits<float>::epsilon() * (1 + depth);
    const float reach = doubt * 4 / std::max(std::abs(glm::dot(sight, frame[2])), 0.05F);
    probes_.origins.set(lane, point - sight * reach);
    probes_.directions.set(lane, sight);
    probes_.lengths[lane] = 2 * reach;
    // This stands if the probe slips past an edge that the rasteriser rounded the other way.
    points_[lane] = {pixel, point + (frame[2] - sight) * (4 * doubt), frame, frame[2]};
  }

  const Occluders& occluders_;
  const GBuffer& gbuffer_;
  glm::dmat4 viewToModel_;
  glm::mat3 rotation_;
  Face face_;  ///< The last one,
  std::pair<std::optional<std::uint32_t>, glm::mat3>
      frame_{};  ///< and the last packed normal with its frame.
  RayBatch probes_;
  RayBatch::Lanes<glm::dvec3> seen_{};
  RayBatch::Lanes<SurfacePoint> points_{};
};

}  // namespace

void forEachBlockOfPoints(const Occluders& occluders, const GBuffer& gbuffer, const Camera& camera,
                          float radius, const std::function<void(std::span<const SurfacePoint>)>& task,
                          int step) {
  forEachTile((gbuffer.rows() / step).across(gbuffer.lens.size.x / step), {32, 32}, [&](const Tile& tile) {
    PointFinder finder(occluders, gbuffer, camera);
    for (int y = tile.first.y; y < tile.end.y; y += kBlockSide) {
      for (int x = tile.first.x; x < tile.end.x; x += kBlockSide) {
        const auto points = finder.find({{x, y}, glm::min(glm::ivec2(x, y) + kBlockSide, tile.end)}, step);
        if (points.empty()) continue;
        occluders.liftAboveDoubles(points, radius);
        occluders.liftOutOfHollows(points, radius);
        task(points);
      }
    }
  });
}

}  // namespace ssao
