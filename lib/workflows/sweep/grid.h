// The grid of a sweep: numbers its cells, and gives the settings and file names of each.

#pragma once

#include "core/settings/table.h"
#include "workflows/sweep/spec.h"

namespace ssao {

/// A cell's index along each dimension of the grid. Dimension 0 is the scene, and the axes follow in the
/// order in which they were given.
using CellCoordinates = std::vector<std::size_t>;

/// One combination of a scene with one value from each axis.
struct SweepCell {
  std::size_t index = 0;
  const SceneFile* scene = nullptr;
  Assignments varied;              ///< The cell's value on each axis.
  Settings settings;               ///< The base settings with `varied` applied.
  std::vector<std::string> files;  ///< The image file of each pass, relative to the sweep's folder.

  // These names are empty unless the sweep is scored.
  std::string reference;  ///< The ray-traced reference, without its extensions .exr and .png.
  std::string errorMap;

  /// Returns the names of all files that scoring the cell writes.
  [[nodiscard]] std::vector<std::string> scoreFiles() const;
};

/// The cross product of a sweep's scenes and axes. Cells are computed on demand. They are numbered so that
/// the axes that affect early stages change least often, which lets consecutive cells reuse those stages.
class SweepGrid {
 public:
  /// Checks the settings and the file names of every cell. Throws UsageError.
  explicit SweepGrid(SweepSpec spec);

  [[nodiscard]] const SweepSpec& spec() const { return spec_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] SweepCell cell(std::size_t index) const;

  [[nodiscard]] CellCoordinates coordinatesOf(std::size_t index) const;

  /// The number of values in each dimension.
  [[nodiscard]] const std::vector<std::size_t>& extents() const { return extents_; }
  /// For each dimension, how much the cell index grows from one value to the next.
  [[nodiscard]] const std::vector<std::size_t>& strides() const { return strides_; }

  /// Returns how many consecutive cells have the same results for all stages up to and including `stage`.
  [[nodiscard]] std::size_t cellsSharing(Stage stage) const;

  /// Returns the index of the first cell with the same scene and view as this one. All such cells are scored
  /// against the same reference.
  [[nodiscard]] std::size_t firstCellOfView(std::size_t index) const;

 private:
  void checkCells() const;

  SweepSpec spec_;
  NameTemplate nameTemplate_;
  NameTemplate referenceTemplate_;
  std::vector<Stage> axisStages_;  ///< For each axis, the earliest stage that any of its values affects.
  std::vector<std::size_t> extents_;
  std::vector<std::size_t> strides_;
  std::size_t size_ = 1;
};

/// Returns a cell's scene and axis values as text, such as "room radius=0.5 samples=16".
std::string describeCell(const SweepCell& cell);

}  // namespace ssao
