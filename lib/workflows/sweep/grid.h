#pragma once

#include "core/settings/table.h"
#include "workflows/sweep/spec.h"

namespace ssao {

/// The index of the scene, then of the value on each axis in the order given.
using CellCoordinates = std::vector<std::size_t>;

struct SweepCell {
  std::size_t index = 0;
  const SceneFile* scene = nullptr;
  Assignments varied;
  Settings settings;
  std::vector<std::string> files;  ///< One for each pass, relative to the sweep's folder.
};

/// The cross product of a sweep's axes. Cells are numbered so that the axes of the early stages change least
/// often, and are worked out on demand.
class SweepGrid {
 public:
  /// Checks every cell and name. Throws UsageError.
  explicit SweepGrid(SweepSpec spec);

  [[nodiscard]] const SweepSpec& spec() const { return spec_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] SweepCell cell(std::size_t index) const;

  [[nodiscard]] CellCoordinates coordinatesOf(std::size_t index) const;

  /// For each entry of a Place: how many values it has, and how far apart their cells are.
  [[nodiscard]] const std::vector<std::size_t>& extents() const { return extents_; }
  [[nodiscard]] const std::vector<std::size_t>& strides() const { return strides_; }

  /// How many consecutive cells agree in all stages up to `stage`, that one included.
  [[nodiscard]] std::size_t cellsSharing(Stage stage) const;

  /// Cells of one scene and view are scored against the same reference. This gives the first of them.
  [[nodiscard]] std::size_t firstCellOfView(std::size_t index) const;

 private:
  void checkCells() const;

  SweepSpec spec_;
  NameTemplate nameTemplate_;
  std::vector<Stage> axisStages_;  ///< By axis: the first that any of its values reaches.
  std::vector<std::size_t> extents_;
  std::vector<std::size_t> strides_;
  std::size_t size_ = 1;
};

/// "room radius=0.5 samples=16".
std::string describeCell(const SweepCell& cell);

}  // namespace ssao
