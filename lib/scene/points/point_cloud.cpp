#include "scene/points/point_cloud.h"

#include <fmt/format.h>

#include "core/base/hash.h"
#include "core/base/parallel.h"
#include "core/base/text.h"
#include "scene/model/submesh.h"
#include "scene/points/discs.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr std::size_t kPointsPerTask = 16384;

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
  model.surfaceArea = fitDiscs(placed, size, *mesh) / (placement.scale * placement.scale);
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
