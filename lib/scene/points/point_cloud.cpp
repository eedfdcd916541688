#include "scene/points/point_cloud.h"

#include <fmt/format.h>

#include "core/base/hash.h"
#include "core/base/parallel.h"
#include "core/base/text.h"
#include "scene/model/submesh.h"
#include "scene/points/kd_tree.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// A disc's radius, over the root-mean-square distance of its neighbours from their centroid.
constexpr float kRadiusPerSpread = 0.85F;
// The limits of a radius, in multiples of the median. They keep strays small, and repeated points visible.
constexpr float kMinRelativeRadius = 0.2F;
constexpr float kMaxRelativeRadius = 5;
/// In a larger cloud, a point is smaller than a pixel, so all points of a leaf share one estimate.
constexpr std::size_t kMaxPointsFittedSingly = 1'500'000;
constexpr std::size_t kPointsPerTask = 16384;

struct Disc {
  glm::vec3 normal;
  float radius;
  /// A factor for the radius. A point whose neighbours lie to one side borders on a gap, so it reaches
  /// further.
  float stretch = 1;
};

/// Fits a plane to neighbouring points by principal component analysis (Hoppe et al., "Surface Reconstruction
/// from Unorganized Points", 1992). Their spread is measured about their own centroid, so an outlier gets the
/// size of the surface that it is near.
Disc fitDisc(const glm::vec3& centre, std::span<const NumberedPoint> points,
             std::span<const std::uint32_t> neighbours) {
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
  const float spread = std::sqrt(trace / static_cast<float>(neighbours.size()));
  const float lopsidedness = glm::length(glm::cross(centre - origin - centroid, normal)) / spread;
  return {normal != glm::vec3(0) ? normal : glm::vec3(0, 0, 1), kRadiusPerSpread * spread,
          1 + 0.7F * std::clamp(lopsidedness - 0.15F, 0.0F, 0.6F)};
}

/// Sorts the points along a k-d tree, and sets a normal and a radius for each of them. Returns their
/// stretches.
Buffer<float> fitDiscs(std::span<NumberedPoint> points, Mesh& mesh) {
  const KdTree tree(points);
  const std::vector<std::uint32_t> starts = tree.leafStarts();
  mesh.normals.resize(points.size());
  mesh.pointRadii.resize(points.size());
  Buffer<float> stretches(points.size());
  parallelRanges(starts.size() - 1, 512, [&](std::size_t firstLeaf, std::size_t endLeaf) {
    std::array<std::uint32_t, KdTree::kNeighbours> nearest{};
    Disc disc{};
    for (std::size_t leaf = firstLeaf; leaf < endLeaf; ++leaf) {
      for (std::uint32_t i = starts[leaf]; i < starts[leaf + 1]; ++i) {
        if (i == starts[leaf] || points.size() <= kMaxPointsFittedSingly) {
          const std::size_t count = tree.findNearest(points[i].position, nearest);
          // The nearest point is the query itself, which is left out unless it is needed to span a plane.
          disc =
              fitDisc(points[i].position, points, std::span(nearest).first(count).subspan(count > 4 ? 1 : 0));
        }
        mesh.normals[i] = disc.normal;
        mesh.pointRadii[i] = disc.radius;
        stretches[i] = disc.stretch;
      }
    }
  });
  return stretches;
}

/// Keeps the radii near their median. `size` is the diagonal of the cloud in model units.
void limitRadii(float size, Buffer<float>& radii) {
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
  for (float& radius : radii)
    radius =
        std::clamp(radius, kMinRelativeRadius * median, std::min(kMaxRelativeRadius * median, 2 * largest));
}

/// Returns a box around nearly all the points, which leaves out those that lie far from the rest.
Aabb findSubjectBox(std::span<const glm::dvec3> positions) {
  Aabb box;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> values;
    for (std::size_t i = 0; i < positions.size(); i += positions.size() / 50'000 + 1) {
      if (!std::isnan(positions[i].x)) values.push_back(positions[i][axis]);
    }
    std::ranges::sort(values);
    box.min[axis] = values.empty() ? 0 : values[values.size() / 100];
    box.max[axis] = values.empty() ? 0 : values[values.size() - 1 - values.size() / 100];
  }
  const double margin = 0.15 * box.diagonal();
  return {box.min - margin, box.max + margin};
}

/// Returns the finite points in model space, and sets the model's placement.
Buffer<NumberedPoint> placePoints(std::span<const glm::dvec3> positions, Framing framing, Model& model) {
  const Aabb subject = framing == Framing::Subject ? findSubjectBox(positions) : Aabb();
  const bool framesAll = subject.isEmpty() || subject.min == subject.max;
  Aabb bounds;
  for (const glm::dvec3& position : positions) {
    if (framesAll || glm::clamp(position, subject.min, subject.max) == position) bounds.add(position);
  }
  if (bounds.isEmpty()) throw FileError("none of its points has a finite position");
  if (bounds.min == bounds.max) throw FileError("it has no faces, and all of its points lie in one place");
  model.placement = Placement::around(bounds);
  Buffer<NumberedPoint> points;
  points.reserve(positions.size());
  for (std::uint32_t i = 0; i < positions.size(); ++i) {
    constexpr double kMaxCoordinate = 1e6;  // Only a point that is not framed can lie further out.
    if (!std::isnan(positions[i].x))
      points.push_back(
          {glm::clamp(model.placement.toModelSpace(positions[i]), -kMaxCoordinate, kMaxCoordinate), i});
  }
  if (points.size() < positions.size())
    model.warnings.push_back(fmt::format("dropped {} with a non-finite position (NaN or infinity)",
                                         formatCount(positions.size() - points.size(), "point")));
  return points;
}

/// Fills in the mesh's positions, indices and colours, and takes the file's normals where it has them.
void copyPoints(std::span<const NumberedPoint> points, const VertexAttributes& given, Mesh& mesh) {
  mesh.positions.resize(points.size());
  mesh.faces.resize(points.size());
  mesh.indices.resize(3 * points.size());
  mesh.colours.resize(given.colours.empty() ? 0 : points.size());
  parallelRanges(points.size(), kPointsPerTask, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      const auto& [position, number] = points[i];
      mesh.positions[i] = position;
      mesh.faces[i] = number;
      std::fill_n(&mesh.indices[3 * i], 3, i);
      if (!given.colours.empty()) mesh.colours[i] = given.colours[number];
      if (!given.normals.empty() && given.normals[number] != glm::vec3(0))
        mesh.normals[i] = given.normals[number];
    }
  });
  mesh.parts = {{.triangleCount = points.size()}};
  mesh.objects = {{}};
}

/// Keeps outliers out of the framing, and makes room in it for discs that are large enough to matter.
void chooseFramedPoints(const Placement& placement, Framing framing, Mesh& mesh) {
  constexpr std::size_t kMaxPaddedPoints = 100'000;
  const bool isPadded = mesh.positions.size() <= kMaxPaddedPoints;
  const auto isFramed = [&](const glm::vec3& position) {
    return framing == Framing::All || placement.contains(placement.toFileSpace(position));
  };
  if (!isPadded && std::ranges::all_of(mesh.positions, isFramed)) return;
  Buffer<glm::vec3>& framed = mesh.framedSubset.emplace();
  for (std::size_t i = 0; i < mesh.positions.size(); ++i) {
    if (!isFramed(mesh.positions[i])) continue;
    if (!isPadded) framed.push_back(mesh.positions[i]);
    for (int side = 0; isPadded && side < 6; ++side)
      framed.emplace_back(mesh.positions[i])[side / 2] +=
          side % 2 == 0 ? mesh.pointRadii[i] : -mesh.pointRadii[i];
  }
}

std::shared_ptr<const Mesh> makeHexagons(const Mesh& cloud) {
  if (4 * cloud.triangleCount() > kMaxTriangles)
    throw UsageError(
        "the point cloud is too large for OpenGL; leave out the flags that need it, or give --device cpu");
  SubmeshBuilder builder(cloud);
  for (std::uint32_t point = 0; point < cloud.triangleCount(); ++point) {
    // The corners lie toward and away from those of the triangle around the disc, and give the same area as
    // the disc.
    const auto around = cloud.trianglePositions(point);
    const glm::vec3 centre = cloud.positions[point];
    std::array<std::uint32_t, 6> corners{};
    for (std::size_t i = 0; i < corners.size(); ++i)
      corners[i] = builder.addVertex(centre + (around[2 * i % 3] - centre) * (i % 2 == 0 ? 0.55F : -0.55F),
                                     point, point, 0);
    for (std::size_t i = 1; i + 1 < corners.size(); ++i)
      builder.addTriangle(point, {corners[0], corners[i], corners[i + 1]});
  }
  release(builder.mesh().pointRadii);
  return builder.finish();
}

}  // namespace

void buildPointCloud(Polygons points, const MaterialOverride& material, const LoadSettings& settings,
                     Model& model) {
  if (settings.use.geometry != GeometryDetail::Instanced)
    throw FileError("it is a point cloud, and this needs faces; make a mesh from it first");
  if (settings.noMaterials || points.colours.size() != points.positions.size()) release(points.colours);
  if (settings.normals != Normals::Auto || points.normals.size() != points.positions.size())
    release(points.normals);
  model.geometryHash = Hash().add(points.positions).add(points.normals).hex();
  if (!settings.noMaterials) {
    model.materialsHash = Hash().add(points.colours).hex();
    material.applyTo(model.materials[0], settings.transparency);
  }
  Buffer<NumberedPoint> placed = placePoints(points.positions, settings.framing, model);
  release(points.positions);

  const Placement& placement = model.placement;
  const auto size = static_cast<float>(placement.diagonal * placement.scale);
  auto mesh = std::make_shared<Mesh>();
  const Buffer<float> stretches = fitDiscs(placed, *mesh);
  limitRadii(size, mesh->pointRadii);
  // The discs overlap several times over, so the area comes from the density that their radii stand for.
  for (const float radius : mesh->pointRadii) model.surfaceArea += radius * radius;
  model.surfaceArea *=
      2 * std::numbers::pi / (KdTree::kNeighbours - 1) / std::pow(kRadiusPerSpread * placement.scale, 2);
  std::ranges::transform(mesh->pointRadii, stretches, mesh->pointRadii.begin(), std::multiplies());
  if (settings.pointSize) {
    const double radius = settings.pointSize->inSceneUnits(placement.diagonal) * placement.scale / 2;
    std::ranges::fill(mesh->pointRadii, static_cast<float>(std::clamp<double>(radius, 1e-6, size)));
  }
  copyPoints(placed, points, *mesh);
  chooseFramedPoints(placement, settings.framing, *mesh);
  model.addInstance({.mesh = std::move(mesh)});
}

std::shared_ptr<Model> withPointsAsTriangles(const Model& model) {
  auto copy = std::make_shared<Model>(model);
  copy->triangleCount = 0;
  for (MeshInstance& instance : copy->instances) {
    if (const Mesh& mesh = *instance.mesh; mesh.isPointCloud())
      instance.mesh = mesh.memo.get("hexagons", [&] { return makeHexagons(mesh); });
    instance.firstTriangle = static_cast<std::uint32_t>(copy->triangleCount);
    copy->triangleCount += instance.mesh->triangleCount();
  }
  return copy;
}

}  // namespace ssao
