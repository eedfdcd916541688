// Decides which objects of a 3MF package are drawn, and walks their component trees. The "build" is 3MF's
// term for the list of items to print.
#pragma once

#include <optional>

#include "formats/3mf/paint.h"
#include "formats/3mf/slicers.h"

namespace ssao::threemf {

/// An object's mesh, with the transform and filament that it gets from a build item and its parent objects.
struct PlacedMesh {
  const ModelPart& part;
  const Object& object;
  glm::dmat4 transform;
  Filament filament;  ///< The filament of the triangles that have none of their own.

  [[nodiscard]] Filament filamentOf(const Triangle& triangle) const {
    return triangle.filament != 0 ? triangle.filament : filament;
  }
  [[nodiscard]] Filament filamentOf(const PaintedTriangle& subTriangle) const {
    return subTriangle.filament != 0 ? subTriangle.filament
                                     : filamentOf(object.triangles[subTriangle.triangle]);
  }
};

/// The items of a package that are to be drawn. Its functions throw ReadError for a faulty file.
class Build {
 public:
  /// Reads the package and selects the items. All three arguments must outlive this object. Throws UsageError
  /// if the chosen plate has nothing to draw.
  Build(Package& package, const ReadContext& context, std::vector<std::string>& warnings);

  /// Returns the items on the chosen plate.
  [[nodiscard]] const std::vector<ObjectReference>& items() const { return items_; }
  [[nodiscard]] std::size_t plateCount() const { return plateCount_; }
  [[nodiscard]] double metresPerUnit() const { return root_.metresPerUnit; }
  [[nodiscard]] const SlicerProject& project() const { return project_; }
  /// Returns whether filament colours are shown, which they are if the project prints in at least two
  /// colours. A single colour is only the slicer's default.
  [[nodiscard]] bool showsFilaments() const { return showsFilaments_; }

  /// Returns the object that a reference points to, and parses its model part if necessary.
  const Object& resolveObject(const ObjectReference& reference);
  /// Returns the object's mesh subdivided by its paint. The result is cached.
  const PaintedMesh& paintedMesh(const Object& object);

  /// Calls `visit` for the item's object and, recursively, for its components. It skips supports and objects
  /// for which `isExcluded` returns true, together with their components.
  void forEachMesh(const ObjectReference& item, const std::function<void(const PlacedMesh&)>& visit,
                   const std::function<bool(const Object&)>& isExcluded = {});

 private:
  ModelPart& loadPart(const std::string& key);
  /// Fills items_ from the build. If the build is empty, it takes every object that is not a component.
  void findItems();
  /// Returns the numbers of triangles (x), vertices (y) and instances (z) that a reference expands to. The
  /// results are cached, so each object is visited only once.
  glm::dvec3 expandedSize(const ObjectReference& reference, std::size_t depth);
  void checkSize();
  /// Returns the plate number of each item, or 0 for an item that is on no plate.
  std::vector<std::size_t> findPlates();
  /// Removes the items that are not on the plate that --plate names. `plates` has an entry for each item.
  void selectPlate(const std::vector<std::size_t>& plates);
  bool usesSeveralColours();

  Package& package_;
  const ReadContext& context_;
  std::vector<std::string>& warnings_;
  std::map<std::string, ModelPart> parts_;
  glm::dvec2 storedCounts_{0};  ///< The triangles (x) and vertices (y) in all parts parsed so far.
  std::string rootKey_;
  ModelPart& root_;
  SlicerProject project_;
  /// The cache of expandedSize(). An entry is empty while it is being computed, which reveals cycles.
  std::map<const Object*, std::optional<glm::dvec3>> expandedSizes_;
  std::map<const Object*, PaintedMesh> painted_;
  std::vector<ObjectReference> items_;
  std::size_t plateCount_ = 1;
  bool showsFilaments_ = false;
};

}  // namespace ssao::threemf
