#include "render/raster/points.h"

#include <glm/mat4x3.hpp>

namespace ssao::raster {
namespace {

constexpr std::uint32_t kClusterSize = 64;

/// Where discs overlap, the depth test favours the one whose centre is nearest, by up to this many radii.
/// Each sample of a flat surface then takes the colour of its nearest point.
constexpr float kCentreBias = 0.5F;

/// A disc in view space, with its bounds on the screen.
struct ProjectedDisc {
  glm::vec3 centre;
  float radius;
  glm::vec2 onScreen;  ///< The centre, in samples.
  glm::vec2 reach;  ///< How far the disc may extend from there. It is negative if the disc is behind the eye.
};

/// Projects and draws the points of one instance.
class DiscRasteriser {
 public:
  DiscRasteriser(const Camera& camera, const MeshInstance& instance)
      : lens_(camera.lens),
        instance_(instance),
        mesh_(*instance.mesh),
        toView_(camera.view * instance.transform()),
        normalToView_(glm::mat3(camera.view) * instance.normalMatrix),
        focal_(lens_.focalLength * glm::vec2(1, lens_.focalRatio)),
        principal_(lens_.centre()),
        nearDepth_(static_cast<float>(camera.nearPlane)) {}

  [[nodiscard]] [[gnu::always_inline]] ProjectedDisc project(std::uint32_t point) const {
    const glm::vec3 centre = toView_ * glm::vec4(mesh_.positions[point], 1);
    const float radius = mesh_.pointRadii[point] * instance_.scale;
    if (-centre.z < nearDepth_) return {centre, radius, {}, glm::vec2(-1)};
    if (lens_.ortho) return {centre, radius, glm::vec2(centre) * focal_ + principal_, focal_ * radius};
    const glm::vec2 tangent = glm::vec2(centre) * (-1 / centre.z);
    return {centre, radius, tangent * focal_ + principal_,
            focal_ * (1.0F + glm::abs(tangent)) * (radius / std::max(-centre.z - radius, nearDepth_))};
  }

  void draw(std::uint32_t point, Band& band) const {
    const ProjectedDisc disc = project(point);
    const glm::vec2 low = glm::max(disc.onScreen - disc.reach, glm::vec2(band.tile.first));
    const glm::vec2 high = glm::min(disc.onScreen + disc.reach, glm::vec2(band.tile.end));
    if (!(low.y <= high.y && low.x <= high.x)) return;
    const glm::vec3 normal = normalToView_ * mesh_.normals[point];
    const float offset = glm::dot(normal, disc.centre);
    const bool isBack = (lens_.ortho ? -normal.z : offset) > 0;
    const auto write = [&](glm::ivec2 sample, float depth, float bias) {
      const int index = band.indexOf(sample);
      if (!(depth + bias * disc.radius < band.testDepths[index])) return;
      band.testDepths[index] = depth + bias * disc.radius;
      band.depths[index] = depth;
      band.triangles[index] = instance_.firstTriangle + point;
      band.barycentric1[index] = isBack ? -1.0F / 3 : 1.0F / 3;
      band.barycentric2[index] = 1.0F / 3;
    };
    // A disc that is tiny or edge-on still covers the sample that its centre is in.
    if (glm::clamp(disc.onScreen, low, high) == disc.onScreen && disc.onScreen.x < high.x &&
        disc.onScreen.y < high.y)
      write(disc.onScreen, -disc.centre.z, 1);

    const glm::ivec2 first(low + 0.5F);
    const glm::ivec2 end(high + 0.5F);
    const glm::vec2 step = 1.0F / focal_;
    const float inverseSquare = 1 / (disc.radius * disc.radius);
    for (int y = first.y; y < end.y; ++y) {
      for (int x = first.x; x < end.x; ++x) {
        if (-disc.centre.z - (1 + kCentreBias) * disc.radius > band.testDepths[band.indexOf({x, y})])
          continue;
        // Intersect the sample's ray with the disc's plane.
        const glm::vec2 across = (glm::vec2(x, y) + 0.5F - principal_) * step;
        const float lateral = glm::dot(glm::vec2(normal), across);
        const float depth = lens_.ortho ? (lateral - offset) / normal.z : offset / (lateral - normal.z);
        const glm::vec3 fromCentre = glm::vec3(lens_.ortho ? across : across * depth, -depth) - disc.centre;
        const float squaredFraction = glm::dot(fromCentre, fromCentre) * inverseSquare;
        if (squaredFraction <= 1 && depth > 0) write({x, y}, depth, kCentreBias * (squaredFraction - 1));
      }
    }
  }

 private:
  const Lens& lens_;
  const MeshInstance& instance_;
  const Mesh& mesh_;
  glm::mat4x3 toView_;
  glm::mat3 normalToView_;
  glm::vec2 focal_;
  glm::vec2 principal_;
  float nearDepth_;
};

/// Gives the samples that show points their true barycentrics, from which rays find where to start.
void locateHits(const RasterScene& scene, Band& band) {
  for (int y = band.tile.first.y; y < band.tile.end.y; ++y) {
    for (int x = 0; x < band.tile.end.x; ++x) {
      const int index = band.indexOf({x, y});
      const std::uint32_t triangle = band.triangles[index];
      if (triangle == kNoTriangle || !scene.model.instanceOf(triangle).mesh->isPointCloud()) continue;
      const glm::vec3 position = scene.rays.origin({x, y}) +
                                 scene.rays.direction({x, y}) * (band.depths[index] - scene.rays.nearDepth);
      const glm::vec2 weights =
          glm::clamp(barycentricsOf(scene.model.trianglePositions(triangle), position), 0.0F, 2.0F / 3);
      band.barycentric1[index] = std::copysign(weights.x, band.barycentric1[index]);
      band.barycentric2[index] = weights.y;
    }
  }
}

}  // namespace

PointBins::PointBins(const RasterScene& scene) : scene_(scene) {
  if (!scene.model.hasPoints()) return;
  for (const MeshInstance& instance : scene.model.instances) {
    const auto count = static_cast<std::uint32_t>(instance.mesh->pointRadii.size());
    for (std::uint32_t first = 0; first < count; first += kClusterSize)
      clusters_.push_back({&instance, first, std::min(first + kClusterSize, count)});
  }
  std::vector<RowRange> spans(clusters_.size());
  const glm::vec2 areaFirst = scene.area.first;
  const glm::vec2 areaEnd = scene.area.end;
  parallelRanges(clusters_.size(), 256, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      const DiscRasteriser rasteriser(scene.params.camera, *clusters_[i].instance);
      glm::vec2 low = areaEnd;
      glm::vec2 high = areaFirst;
      for (std::uint32_t point = clusters_[i].first; point < clusters_[i].end; ++point) {
        const ProjectedDisc disc = rasteriser.project(point);
        if (disc.reach.x < 0) continue;
        low = glm::min(low, disc.onScreen - disc.reach);
        high = glm::max(high, disc.onScreen + disc.reach);
      }
      const bool isInArea =
          low.x < areaEnd.x && high.x > areaFirst.x && low.y < areaEnd.y && high.y > areaFirst.y;
      const auto bandOf = [&](float row) {
        return (static_cast<int>(std::clamp(row, areaFirst.y, areaEnd.y - 1)) - scene.area.first.y) >>
               scene.bandRowsLog2;
      };
      spans[i] = isInArea ? RowRange{bandOf(low.y), bandOf(high.y) + 1} : RowRange{0, 0};
    }
  });
  bands_.resize(scene.bandCount());
  for (std::uint32_t i = 0; i < clusters_.size(); ++i) {
    for (int band = spans[i].first; band < spans[i].end; ++band) bands_[band].push_back(i);
  }
}

void PointBins::draw(int index, Band& band) const {
  if (bands_.empty() || bands_[index].empty()) return;
  for (const std::uint32_t i : bands_[index]) {
    const DiscRasteriser rasteriser(scene_.params.camera, *clusters_[i].instance);
    for (std::uint32_t point = clusters_[i].first; point < clusters_[i].end; ++point)
      rasteriser.draw(point, band);
  }
  if (scene_.params.storesHits) locateHits(scene_, band);
}

}  // namespace ssao::raster
