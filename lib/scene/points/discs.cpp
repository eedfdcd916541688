#include "scene/points/discs.h"

#include <algorithm>
#include <glm/mat3x3.hpp>
#include <glm/matrix.hpp>
#include <numbers>
#include <numeric>

#include "core/base/parallel.h"
#include "core/base/perpendicular.h"
#include "scene/model/polygons.h"

namespace ssao {
namespace {

/// A disc's usual radius, over the root-mean-square distance of its neighbours from their centroid. On a
/// surface that is sampled at random, such discs alone would leave about 0.3% of it uncovered.
constexpr float kRadiusPerSpread = 0.85F;
/// In a larger cloud, a point is smaller than a pixel, so all points of a leaf share one estimate.
constexpr std::size_t kMaxPointsFittedSingly = 1'500'000;

using Neighbours = std::array<std::uint32_t, KdTree::kNeighbours>;

struct Disc {
  glm::vec3 normal;
  float radius;
  /// The difference between the neighbours' two least variances, over their greatest. It is near 1 on a
  /// surface, and near 0 along a curve or within a volume (Demantké et al., "Dimensionality Based Scale
  /// Selection", 2011).
  float planarity = 1;
};

/// Fits a plane to neighbouring points by principal component analysis (Hoppe et al., "Surface Reconstruction
/// from Unorganized Points", 1992). Their spread is measured about their own centroid, so an outlier gets the
/// size of the surface that it is near.
Disc fitDisc(std::span<const NumberedPoint> points, std::span<const std::uint32_t> neighbours) {
  glm::vec3 centroid(0);
  const glm::vec3 origin = points[neighbours[0]].position;
  for (const std::uint32_t i : neighbours) centroid += points[i].position - origin;
  centroid /= static_cast<float>(neighbours.size());
  glm::mat3 products(0);
  for (const std::uint32_t i : neighbours) {
    const glm::vec3 offset = points[i].position - origin - centroid;
    products += glm::outerProduct(offset, offset);
  }
  const float trace = products[0][0] + products[1][1] + products[2][2];
  if (!(trace > 1e-30F)) return {{0, 0, 1}, 0};
  // The cofactor matrix is a multiple of the inverse, so its powers approach the direction of least variance.
  glm::dmat3 power = cofactorMatrix(glm::dmat3(products / trace) + glm::dmat3(1e-5));
  power *= power;
  power *= power;
  const int longest = power[0][0] >= std::max(power[1][1], power[2][2]) ? 0
                      : power[1][1] >= power[2][2]                      ? 1
                                                                        : 2;
  const glm::vec3 normal = normaliseOrZero(power[longest]);
  // The other two variances follow from the sum of all three, and from the sum of their squares.
  const glm::mat3 unit = products / trace;
  const float least = glm::dot(normal, unit * normal);
  const float squares = glm::dot(unit[0], unit[0]) + glm::dot(unit[1], unit[1]) + glm::dot(unit[2], unit[2]);
  const float difference =
      std::sqrt(std::max(2 * (squares - least * least) - (1 - least) * (1 - least), 0.0F));
  return {normal != glm::vec3(0) ? normal : glm::vec3(0, 0, 1),
          kRadiusPerSpread * std::sqrt(trace / static_cast<float>(neighbours.size())),
          (1 - 3 * least - difference) / (1 - least + difference)};
}

/// The Voronoi cell of a point within the plane of its disc, measured in evenly spaced directions. If every
/// disc covers its cell, the surface has no holes.
class VoronoiCell {
 public:
  VoronoiCell(const glm::vec3& centre, const glm::vec3& normal)
      : centre_(centre), u_(anyPerpendicular(normal)), v_(glm::cross(normal, u_)) {}

  /// Cuts off the parts of the cell that are closer to one of these points.
  void clip(std::span<const NumberedPoint> points, std::span<const std::uint32_t> neighbours) {
    for (const std::uint32_t neighbour : neighbours) {
      const glm::vec3 offset = points[neighbour].position - centre_;
      const glm::vec2 inPlane(glm::dot(offset, u_), glm::dot(offset, v_));
      const glm::vec2 bisector = inPlane * (2 / std::max(glm::dot(inPlane, inPlane), 1e-30F));
      for (std::size_t i = 0; i < kCosines.size(); ++i)
        inverseExtents_[i] = std::max(inverseExtents_[i], bisector.x * kCosines[i] + bisector.y * kSines[i]);
    }
  }

  /// Returns the direction in which the cell extends furthest, and how far.
  [[nodiscard]] std::pair<glm::vec3, float> furthest() const {
    const auto i = std::ranges::min_element(inverseExtents_) - inverseExtents_.begin();
    return {u_ * kCosines[i] + v_ * kSines[i], 1 / std::max(inverseExtents_[i], 1e-30F)};
  }

 private:
  static constexpr std::array<float, 12> kCosines = {1,  0.866F,  0.5F,  0, -0.5F, -0.866F,
                                                     -1, -0.866F, -0.5F, 0, 0.5F,  0.866F};
  static constexpr std::array<float, 12> kSines = {0, 0.5F,  0.866F,  1,  0.866F,  0.5F,
                                                   0, -0.5F, -0.866F, -1, -0.866F, -0.5F};

  glm::vec3 centre_;
  glm::vec3 u_;
  glm::vec3 v_;
  std::array<float, kCosines.size()> inverseExtents_{};
};

/// Adapts the usual radius of a disc to its place. Beside a small gap it grows to cover its Voronoi cell, and
/// at the border of the surface it shrinks, so as not to stick out. `nearest` starts with the point itself.
float adaptRadius(const KdTree& tree, std::span<const NumberedPoint> points, const Neighbours& nearest,
                  const Disc& disc) {
  constexpr float kMargin = 1.15F;  // The cell's corners lie between the directions that are measured.
  constexpr float kMaxGrowth = 2;
  const glm::vec3 centre = points[nearest[0]].position;
  VoronoiCell cell(centre, disc.normal);
  cell.clip(points, nearest);
  // The far side of a gap is not among the nearest points, so it needs a search of its own.
  for (int search = 0; search < 2 && cell.furthest().second > disc.radius; ++search) {
    Neighbours beyond{};
    tree.findNearest(centre + cell.furthest().first * (kMaxGrowth * disc.radius), beyond);
    cell.clip(points, beyond);
  }
  const float covering = kMargin * cell.furthest().second;
  if (covering < kMaxGrowth * disc.radius) return std::max(covering, disc.radius);
  return std::min(disc.radius, glm::distance(centre, points[nearest[5]].position));
}

/// Returns the least and the greatest radius that a disc may have. They are near the median of `radii`, which
/// keeps strays small, and repeated points visible.
std::pair<float, float> findRadiusLimits(float size, const Buffer<float>& radii) {
  std::vector<float> sample;
  for (std::size_t i = 0; i < radii.size(); i += radii.size() / 10'000 + 1) {
    if (radii[i] > 0) sample.push_back(radii[i]);
  }
  // A few scattered points are not a surface, and should look like dots.
  const float largest = 0.025F * size;
  const auto middle = sample.begin() + std::ssize(sample) / 2;
  std::ranges::nth_element(sample, middle);
  constexpr std::size_t kSparseCount = 10'000;
  const float smallest =
      radii.size() < kSparseCount ? 0.1F * size / std::sqrt(static_cast<float>(radii.size())) : 0;
  const float median = std::min(std::max(sample.empty() ? largest / 4 : *middle, smallest), largest);
  return {0.2F * median, std::min(5 * median, 2 * largest)};
}

/// Shrinks the discs in the regions that are no surface, such as foliage and wires, where they would hide the
/// shape. A region is a run of points, which the k-d tree's order keeps close together.
void shrinkOffSurfaces(std::span<const float> planarities, std::span<const float> usualRadii,
                       std::span<float> radii) {
  constexpr std::size_t kRegionSize = 256;
  constexpr float kDotScale = 0.3F;
  parallelRanges(radii.size(), kRegionSize * 64, [&](std::size_t first, std::size_t end) {
    for (; first < end; first += kRegionSize) {
      const auto region = planarities.subspan(first, std::min(kRegionSize, end - first));
      const float mean =
          std::accumulate(region.begin(), region.end(), 0.0F) / static_cast<float>(region.size());
      const float isSurface = glm::smoothstep(0.33F, 0.41F, mean);
      for (std::size_t i = first; i < first + region.size(); ++i)
        radii[i] = glm::mix(std::min(radii[i], kDotScale * usualRadii[i]), radii[i], isSurface);
    }
  });
}

}  // namespace

double fitDiscs(std::span<NumberedPoint> points, float size, Mesh& mesh) {
  const KdTree tree(points);
  const std::vector<std::uint32_t> starts = tree.leafStarts();
  const bool fitsSingly = points.size() <= kMaxPointsFittedSingly;
  mesh.normals.resize(points.size());
  mesh.pointRadii.resize(points.size());
  Buffer<float> usualRadii(points.size());
  Buffer<float> planarities(points.size());
  parallelRanges(starts.size() - 1, 512, [&](std::size_t firstLeaf, std::size_t endLeaf) {
    Neighbours nearest{};
    Disc disc{};
    float radius = 0;
    for (std::size_t leaf = firstLeaf; leaf < endLeaf; ++leaf) {
      for (std::uint32_t i = starts[leaf]; i < starts[leaf + 1]; ++i) {
        if (i == starts[leaf] || fitsSingly) {
          const std::size_t count = tree.findNearest(points[i].position, nearest);
          // The nearest point is the query itself, which is left out unless it is needed to span a plane.
          disc = fitDisc(points, std::span(nearest).first(count).subspan(count > 4 ? 1 : 0));
          radius =
              fitsSingly && count == nearest.size() ? adaptRadius(tree, points, nearest, disc) : disc.radius;
        }
        mesh.normals[i] = disc.normal;
        mesh.pointRadii[i] = radius;
        usualRadii[i] = disc.radius;
        planarities[i] = disc.planarity;
      }
    }
  });
  const auto [least, greatest] = findRadiusLimits(size, usualRadii);
  double sumOfSquares = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    mesh.pointRadii[i] = std::clamp(mesh.pointRadii[i], least, greatest);
    usualRadii[i] = std::clamp(usualRadii[i], least, greatest);
    sumOfSquares += std::pow(usualRadii[i] / kRadiusPerSpread, 2);
  }
  if (fitsSingly) shrinkOffSurfaces(planarities, usualRadii, mesh.pointRadii);
  // The discs overlap several times over, so the area comes from the density that their spreads stand for.
  return sumOfSquares * 2 * std::numbers::pi / (KdTree::kNeighbours - 1);
}

}  // namespace ssao
