#include "workflows/sweep/grid.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "core/base/buffer.h"
#include "core/image/image_file.h"
#include "core/platform/file_status.h"
#include "render/pipeline/methods.h"
#include "ssao/error.h"
#include "workflows/sweep/contact_sheet.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

std::string defaultImageNameTemplate(const SweepSpec& spec) {
  std::string name = "{scene}";
  for (const SweepAxis& axis : spec.axes) {
    if (axis.name != "pass") name += fmt::format("_{0}={{{0}}}", axis.name);
  }
  return name + ".{pass}.png";
}

/// Returns the name of a scored sweep's references. Cells share one unless they differ in their view, or in
/// the positions of their samples.
std::string referenceNameTemplate(const SweepSpec& spec) {
  std::string name = "score/{scene}";
  for (const SweepAxis& axis : spec.axes) {
    if (requireSetting(axis.name).definesView() || axis.name == "supersample" || axis.name == "preset")
      name += fmt::format("_{0}={{{0}}}", axis.name);
  }
  return name + ".reference";
}

void checkSweepImageName(const fs::path& file) {
  const auto refuse = [&](std::string_view cause) {
    throw UsageError(fmt::format("the image name '{}' {}; change --name", file.string(), cause));
  };
  if (file.is_absolute()) refuse("would leave the output folder");
  for (const fs::path& part : file) {
    if (part == "..") refuse("would leave the output folder");
    if (part.native().size() > kMaxFileNameBytes) refuse("is too long");
  }
  if (!isImageName(file)) refuse("must end in .png or .exr, or else .jpg or .webp");
  if (isContactSheet(file.native())) refuse("would collide with the contact sheet");
}

}  // namespace

SweepGrid::SweepGrid(SweepSpec spec)
    : spec_(std::move(spec)),
      nameTemplate_(spec_.name.empty() ? defaultImageNameTemplate(spec_) : spec_.name),
      referenceTemplate_(referenceNameTemplate(spec_)),
      extents_{spec_.scenes.size()} {
  std::set<std::string> names;
  auto cells = static_cast<double>(spec_.scenes.size());
  for (const SweepAxis& axis : spec_.axes) {
    if (!names.insert(axis.name).second)
      throw UsageError(fmt::format("{} is varied twice; give it one list", axis.name));
    extents_.push_back(axis.values.size());
    Stage& first = axisStages_.emplace_back(Stage::Shading);
    for (const std::string& value : axis.values)
      first = std::min(first, firstAffectedStage({axis.name, value}));
    cells *= static_cast<double>(axis.values.size());
  }
  if (cells > kMaxCells) {
    throw UsageError(
        fmt::format("the sweep has {:.0f} cells, and the limit is {}; use fewer values", cells, kMaxCells));
  }

  // Give the smallest strides to the axes of the latest stages, and the largest stride to the scene.
  auto order = identityIndices<std::vector<std::size_t>>(extents_.size());
  std::stable_sort(order.begin() + 1, order.end(),
                   [&](std::size_t a, std::size_t b) { return axisStages_[a - 1] < axisStages_[b - 1]; });
  std::reverse(order.begin(), order.end());
  strides_.resize(extents_.size());
  for (const std::size_t dimension : order) {
    strides_[dimension] = size_;
    size_ *= extents_[dimension];
  }
  checkCells();
}

void SweepGrid::checkCells() const {
  std::map<std::string, std::size_t> owners;
  for (std::size_t index = 0; index < size_; ++index) {
    const SweepCell checked = cell(index);
    for (const std::string& file : checked.scoreFiles()) checkSweepImageName(file);
    for (const std::string& file : checked.files) {
      checkSweepImageName(file);
      const auto [owner, isNew] = owners.emplace(file, index);
      if (isNew) continue;
      throw UsageError(
          owner->second == index
              ? fmt::format("the passes of a cell would collide in '{}'; put {{pass}} into --name", file)
              : fmt::format(
                    "the cells ({}) and ({}) would collide in '{}'; give --name a placeholder for each "
                    "axis, and give the scenes different names",
                    describeCell(cell(owner->second)), describeCell(cell(index)), file));
    }
  }
}

CellCoordinates SweepGrid::coordinatesOf(std::size_t index) const {
  CellCoordinates coordinates(extents_.size());
  for (std::size_t i = 0; i < coordinates.size(); ++i) coordinates[i] = index / strides_[i] % extents_[i];
  return coordinates;
}

SweepCell SweepGrid::cell(std::size_t index) const {
  const CellCoordinates coordinates = coordinatesOf(index);
  SweepCell cell;
  cell.index = index;
  cell.scene = &spec_.scenes[coordinates[0]];
  for (std::size_t i = 0; i < spec_.axes.size(); ++i) {
    cell.varied.push_back({spec_.axes[i].name, spec_.axes[i].values[coordinates[i + 1]]});
  }
  cell.settings = buildSettings(spec_.base + cell.varied);
  cell.settings.shaders.mayBeUnused = std::ranges::count(spec_.axes, "shader-dir", &SweepAxis::name) > 0;
  checkMethod(cell.settings);
  for (const Pass pass : cell.settings.output.passes) {
    cell.files.push_back(fs::path(nameTemplate_.fill(*cell.scene, cell.settings, pass)).lexically_normal());
  }
  if (spec_.score) {
    cell.reference = referenceTemplate_.fill(*cell.scene, cell.settings, Pass::Ao);
    cell.errorMap = "score" / fs::path(cell.files[0]).replace_extension(".error.png");
  }
  return cell;
}

std::vector<std::string> SweepCell::scoreFiles() const {
  if (reference.empty()) return {};
  return {reference + ".exr", reference + ".png", errorMap};
}

std::size_t SweepGrid::cellsSharing(Stage stage) const {
  std::size_t count = 1;
  for (std::size_t i = 0; i < axisStages_.size(); ++i) {
    if (axisStages_[i] > stage) count *= extents_[i + 1];
  }
  return count;
}

std::size_t SweepGrid::firstCellOfView(std::size_t index) const {
  const CellCoordinates coordinates = coordinatesOf(index);
  for (std::size_t i = 0; i < spec_.axes.size(); ++i) {
    if (!requireSetting(spec_.axes[i].name).definesView()) index -= coordinates[i + 1] * strides_[i + 1];
  }
  return index;
}

std::string describeCell(const SweepCell& cell) {
  std::string text = cell.scene->name;
  for (const auto& [name, value] : cell.varied) text += fmt::format(" {}={}", name, value);
  return text;
}

}  // namespace ssao
