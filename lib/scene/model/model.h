// Model, the scene that every renderer and baker reads: instances of meshes, with their materials.
#pragma once

#include <array>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/base/memo.h"
#include "scene/animation/playback.h"
#include "scene/model/instance.h"
#include "scene/model/metadata.h"
#include "scene/model/placement.h"
#include "scene/model/source_geometry.h"

namespace ssao {

/// A scene that is ready to render. It never changes once it is built.
///
/// The model numbers its triangles through all of its instances in turn. One 32-bit number therefore names
/// both an instance and a triangle of its mesh, as in a visibility buffer. A function here that takes a
/// `triangle` takes such a number.
struct Model : SceneMetadata, std::enable_shared_from_this<Model> {
  std::vector<MeshInstance> instances;  ///< Add to them only with addInstance().
  /// The indices of the instances that are the first with their mesh and materials.
  std::vector<std::uint32_t> prototypes;
  std::size_t triangleCount = 0;

  Placement placement;
  SourceGeometry source;  ///< Empty unless the model was built with GeometryDetail::WithSource.
  MaterialDetail materialDetail = MaterialDetail::Colour;  ///< Which maps have been decoded.

  std::size_t fileVertexCount = 0;
  std::size_t fileFaceCount = 0;
  double surfaceArea = 0;  ///< In the file's units.

  /// These hashes cover the parsed content and not the file's bytes, so line endings and comments do not
  /// change them.
  std::string geometryHash;
  std::string materialsHash;

  /// Set for a model that was made from other models. It takes their guess of the up axis, so that the guess
  /// cannot change from frame to frame, and it gets no hint that would need an analysis of its shape.
  std::optional<UpAxis> inheritedUp;

  /// Set for a frame of an animation. Its `placement`, area and hashes are then those of the whole clip.
  std::shared_ptr<const Playback> playback;

  Memo memo;  ///< Caches the results of analyses, such as the up axis and interior viewpoints.

  /// Appends an instance, and numbers its triangles. `isPrototype` says that no earlier instance has both its
  /// mesh and its materials.
  void addInstance(MeshInstance instance, bool isPrototype = true) {
    if (isPrototype) prototypes.push_back(static_cast<std::uint32_t>(instances.size()));
    instance.firstTriangle = static_cast<std::uint32_t>(triangleCount);
    triangleCount += instance.mesh->triangleCount();
    instances.push_back(std::move(instance));
  }

  /// Adds an instance at a size that is too small to see. A model must have an instance even if it shows
  /// nothing.
  void addPlaceholder(MeshInstance instance);

  /// Returns whether the model is one mesh in model space, apart from any ground.
  [[nodiscard]] bool isFlat() const {
    return instances[0].isIdentity && (instances.size() == 1 || instances[1].isGround);
  }

  /// Returns the only mesh of a flat model. To get such a model, build it with another GeometryDetail than
  /// Instanced, which flattens it.
  [[nodiscard]] const Mesh& mesh() const {
    if (!isFlat()) throw std::logic_error("a model with instances was used as one mesh");
    return *instances[0].mesh;
  }

  [[nodiscard]] const MeshInstance& instanceOf(std::size_t triangle) const {
    if (instances.size() == 1 || triangle < instances[1].firstTriangle) return instances[0];
    return Mesh::findRun(instances, triangle);
  }

  [[nodiscard]] bool hasGround() const { return instances.back().isGround; }
  [[nodiscard]] bool isGround(std::size_t triangle) const {
    return hasGround() && triangle - instances.back().firstTriangle < instances.back().mesh->triangleCount();
  }

  [[nodiscard]] std::array<glm::vec3, 3> trianglePositions(std::size_t triangle) const {
    const MeshInstance& instance = instanceOf(triangle);
    return instance.trianglePositions(triangle - instance.firstTriangle);
  }

  [[nodiscard]] glm::dvec3 areaVector(std::size_t triangle) const {
    return areaVectorOf(trianglePositions(triangle));
  }
  [[nodiscard]] double triangleArea(std::size_t triangle) const {
    return glm::length(areaVector(triangle)) / 2;
  }

  /// Returns a triangle's order among coplanar faces. It is all zero if there is no overlap, or no such
  /// triangle.
  [[nodiscard]] CoplanarOrder coplanarOrder(std::size_t triangle) const {
    const MeshInstance& instance = instanceOf(triangle);
    return instance.mesh->coplanarOrder(triangle - instance.firstTriangle);
  }

  [[nodiscard]] std::uint32_t materialIndex(std::size_t triangle) const {
    const MeshInstance& instance = instanceOf(triangle);
    return instance.firstMaterial + instance.mesh->materialIndex(triangle - instance.firstTriangle);
  }

  [[nodiscard]] const Material& triangleMaterial(std::size_t triangle) const {
    return materials[materialIndex(triangle)];
  }

  [[nodiscard]] const Material& partMaterial(const MeshInstance& instance, const MeshPart& part) const {
    return materials[instance.firstMaterial + part.material];
  }

  /// Returns the index of the material that the file defines. It differs from `material` only for a UDIM
  /// tile.
  [[nodiscard]] std::uint32_t sourceMaterial(std::uint32_t material) const {
    return materials[material].udimParent.value_or(material);
  }

  /// Calls `visit(instance, part, material)` for each part of each prototype, which covers every pair of a
  /// mesh and a material once.
  template <typename Visit>
  void forEachPrototypePart(const Visit& visit) const {
    for (const std::uint32_t index : prototypes) {
      const MeshInstance& instance = instances[index];
      for (const MeshPart& part : instance.mesh->parts) visit(instance, part, partMaterial(instance, part));
    }
  }

  [[nodiscard]] bool hasPoints() const {
    return std::ranges::any_of(prototypes,
                               [&](std::uint32_t index) { return instances[index].mesh->isPointCloud(); });
  }

  /// Returns the number of points in all instances. `triangleCount` includes them.
  [[nodiscard]] std::size_t countPoints() const {
    std::size_t points = 0;
    for (const MeshInstance& instance : instances) points += instance.mesh->pointRadii.size();
    return points;
  }

  [[nodiscard]] bool hasCoplanarFaces() const {
    return std::ranges::any_of(
        prototypes, [&](std::uint32_t index) { return !instances[index].mesh->coplanarOrders.empty(); });
  }

  /// Returns the number of triangles that each material has, over all instances.
  [[nodiscard]] std::vector<std::size_t> countTrianglesByMaterial() const;

  /// Returns whether each object has any triangles.
  [[nodiscard]] std::vector<bool> findUsedObjects() const;

  enum class Vertices { All, Framed };

  /// Returns the largest values of `measure(position)`, which returns an array, over the vertices of the
  /// model without its ground. No value may change by more than its `maxSlopes` per unit of length, which
  /// lets bounding spheres rule out most instances.
  template <std::size_t kCount, typename Measure>
  [[nodiscard]] std::array<double, kCount> maxOverVertices(Vertices which,
                                                           const std::array<double, kCount>& maxSlopes,
                                                           const Measure& measure) const {
    std::array<double, kCount> maxima{};
    maxima.fill(-std::numeric_limits<double>::infinity());
    const auto include = [&](const glm::vec3& position) {
      const std::array<double, kCount> values = measure(glm::dvec3(position));
      for (std::size_t i = 0; i < kCount; ++i) maxima[i] = std::max(maxima[i], values[i]);
    };
    const auto positionsOf = [&](const MeshInstance& instance) -> std::span<const glm::vec3> {
      if (instance.isGround || (which == Vertices::Framed && !instance.isFramed)) return {};
      return which == Vertices::Framed ? instance.mesh->framedPositions() : instance.mesh->positions;
    };
    for (const MeshInstance& instance : instances) {
      if (const auto positions = positionsOf(instance); !positions.empty())
        include(instance.transformPoint(positions[0]));
    }
    for (const MeshInstance& instance : instances) {
      if (instance.isIdentity) {
        for (const glm::vec3& position : positionsOf(instance)) include(position);
        continue;
      }
      const std::array<double, kCount> atCentre = measure(glm::dvec3(instance.translation));
      bool mayExceed = false;
      for (std::size_t i = 0; i < kCount; ++i)
        mayExceed |= atCentre[i] + maxSlopes[i] * instance.radius > maxima[i];
      if (!mayExceed) continue;
      for (const glm::vec3& position : positionsOf(instance)) include(instance.transformPoint(position));
    }
    return maxima;
  }

  /// Does what maxOverVertices() does, but for a frame of an animation it covers the whole clip.
  template <std::size_t kCount, typename Measure>
  [[nodiscard]] std::array<double, kCount> maxOverClip(Vertices which,
                                                       const std::array<double, kCount>& maxSlopes,
                                                       const Measure& measure) const {
    if (!playback) return maxOverVertices(which, maxSlopes, measure);
    std::array<double, kCount> maxima{};
    maxima.fill(-std::numeric_limits<double>::infinity());
    for (const glm::dvec3& point : which == Vertices::Framed ? playback->framedPoints : playback->allPoints) {
      const std::array<double, kCount> values = measure(placement.toModelSpace(point));
      for (std::size_t i = 0; i < kCount; ++i) maxima[i] = std::max(maxima[i], values[i]);
    }
    return maxima;
  }

  /// Returns the bounding box of some vertices of the model, in model space.
  [[nodiscard]] Aabb measureBounds(Vertices which) const;
};

/// Returns the frame of an animated model at a time, or else the model itself.
inline std::shared_ptr<const Model> frameAt(const std::shared_ptr<const Model>& model,
                                            std::optional<double> time) {
  return model->playback ? model->playback->frameAt(time.value_or(0)) : model;
}

}  // namespace ssao
