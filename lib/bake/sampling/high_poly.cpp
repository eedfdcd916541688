#include "bake/sampling/high_poly.h"

#include <fmt/format.h>

#include "core/settings/settings.h"
#include "formats/load.h"

namespace ssao::bake {
namespace {

/// Returns how far apart the corners of the two bounding boxes are once the target's is transformed, as a
/// fraction of the high-poly model's diagonal.
double boundsMismatch(const Placement& target, const Placement& highPoly, const glm::dmat3& transform) {
  const glm::dvec3 first = transform * target.boundsMin;
  const glm::dvec3 second = transform * target.boundsMax;
  return (glm::distance(glm::min(first, second), highPoly.boundsMin) +
          glm::distance(glm::max(first, second), highPoly.boundsMax)) /
         highPoly.diagonal;
}

}  // namespace

HighPoly loadHighPoly(const Model& target, const Settings& settings, std::vector<std::string>& warnings,
                      std::vector<std::string>& notes) {
  LoadSettings load = settings.load;
  load.use.geometry = GeometryDetail::Flattened;
  load.plate = {};
  const std::string file = settings.bake.from.value_or("");
  HighPoly highPoly = {loadModel(file, load)};
  const Model& model = *highPoly.model;
  for (const std::string& warning : model.warnings) warnings.push_back(fmt::format("{}: {}", file, warning));
  if (model.format == target.format) return highPoly;

  // A conversion must fit four times better than no conversion, and its mismatch must be below kGoodFit.
  constexpr double kGoodFit = 0.1;
  const glm::dmat3 yToZ(1, 0, 0, 0, 0, 1, 0, -1, 0);
  const double unitRatio = target.metresPerUnit.value_or(1) / model.metresPerUnit.value_or(1);
  double minMismatch =
      std::min(boundsMismatch(target.placement, model.placement, highPoly.fromTarget) / 4, kGoodFit);
  for (const double scale : {1.0, unitRatio}) {
    for (const glm::dmat3& rotation : {glm::dmat3(1), yToZ, glm::transpose(yToZ)}) {
      const double mismatch = boundsMismatch(target.placement, model.placement, rotation * scale);
      if (mismatch >= minMismatch * 0.99) continue;
      minMismatch = mismatch;
      highPoly.fromTarget = rotation * scale;
    }
  }
  if (highPoly.fromTarget != glm::dmat3(1))
    notes.push_back(fmt::format("'{}' has another {}, and is converted to match the scene", file,
                                highPoly.fromTarget[1].y == 0 ? "up axis" : "unit"));
  return highPoly;
}

}  // namespace ssao::bake
