#pragma once

#include <optional>

#include "formats/3mf/paint.h"
#include "formats/3mf/slicers.h"

namespace ssao::threemf {

/// An object's mesh, as an item of the build has it.
struct PlacedMesh {
  const ModelPart& part;
  const Object& object;
  glm::dmat4 transform;
  Filament filament;  ///< Of what has none of its own.

  [[nodiscard]] Filament filamentOf(const Triangle& triangle) const {
    return triangle.filament != 0 ? triangle.filament : filament;
  }
  [[nodiscard]] Filament filamentOf(const PaintedTriangle& piece) const {
    return piece.filament != 0 ? piece.filament : filamentOf(object.triangles[piece.triangle]);
  }
};

/// The items of a package that are to be drawn. Faults are ReadErrors.
class Build {
 public:
  /// All three must outlive it. Throws UsageError for a plate that has nothing to draw.
  Build(Package& package, const ReadContext& context, std::vector<std::string>& warnings);

  /// Those of the chosen plate.
  [[nodiscard]] const std::vector<ObjectReference>& items() const { return items_; }
  [[nodiscard]] std::size_t plateCount() const { return plateCount_; }
  [[nodiscard]] double metresInUnit() const { return root_.metresInUnit; }
  [[nodiscard]] const SlicerProject& project() const { return project_; }
  /// Whether the project prints in two colours or more. One throughout is only the slicer's default.
  [[nodiscard]] bool showsFilaments() const { return showsFilaments_; }

  const Object& resolveObject(const ObjectReference& reference);
  const PaintedMesh& paintedMesh(const Object& object);

  /// Visits the item's object and its components, but for supports and those that `isExcluded`.
  void forEachMesh(const ObjectReference& item, const std::function<void(const PlacedMesh&)>& visit,
                   const std::function<bool(const Object&)>& isExcluded = {});

 private:
  ModelPart& loadPart(const std::string& key);
  void findItems();
  glm::dvec3 expandedSize(const ObjectReference& reference, std::size_t depth);
  void checkSize();
  std::vector<std::size_t> findPlates();
  void selectPlate(const std::vector<std::size_t>& plates);
  bool usesSeveralColours();

  Package& package_;
  const ReadContext& context_;
  std::vector<std::string>& warnings_;
  std::map<std::string, ModelPart> parts_;
  glm::dvec2 storedCounts_{0};
  std::string rootKey_;
  ModelPart& root_;
  SlicerProject project_;
  std::map<const Object*, std::optional<glm::dvec3>>
      expandedSizes_;  ///< Nothing while it is being worked out.
  std::map<const Object*, PaintedMesh> painted_;
  std::vector<ObjectReference> items_;
  std::size_t plateCount_ = 1;
  bool showsFilaments_ = false;
};

}  // namespace ssao::threemf
