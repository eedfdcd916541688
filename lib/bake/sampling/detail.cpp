#include "bake/sampling/detail.h"

#include <fmt/format.h>

#include "core/settings/settings.h"
#include "formats/load.h"

namespace ssao::bake {
namespace {

/// How far apart the corners of their boxes are, as a share of the detail's diagonal.
double misfit(const Placement& target, const Placement& detail, const glm::dmat3& axes) {
  const glm::dvec3 first = axes * target.low;
  const glm::dvec3 second = axes * target.high;
  return (glm::distance(glm::min(first, second), detail.low) +
          glm::distance(glm::max(first, second), detail.high)) /
         detail.diagonal;
}

}  // namespace

Detail loadDetail(const Model& target, const Settings& settings, std::vector<std::string>& warnings,
                  std::vector<std::string>& notes) {
  LoadSettings load = settings.load;
  load.withOrigins = load.withTangents = false;
  load.plate = {};
  const std::string file = settings.bake.from.value_or("");
  Detail detail = {loadModel(file, load)};
  const Model& model = *detail.model;
  for (const std::string& warning : model.warnings) warnings.push_back(fmt::format("{}: {}", file, warning));
  if (model.format == target.format) return detail;

  constexpr double kGoodFit = 0.1;
  const glm::dmat3 yToZ(1, 0, 0, 0, 0, 1, 0, -1, 0);
  const double units = target.metresInUnit.value_or(1) / model.metresInUnit.value_or(1);
  double least = std::min(misfit(target.placement, model.placement, detail.axes) / 4, kGoodFit);
  for (const double scale : {1.0, units}) {
    for (const glm::dmat3& turn : {glm::dmat3(1), yToZ, glm::transpose(yToZ)}) {
      const double own = misfit(target.placement, model.placement, turn * scale);
      if (own >= least * 0.99) continue;
      least = own;
      detail.axes = turn * scale;
    }
  }
  if (detail.axes != glm::dmat3(1))
    notes.push_back(fmt::format("'{}' has another {}, and is made to fit", file,
                                detail.axes[1].y == 0 ? "up axis" : "unit"));
  return detail;
}

}  // namespace ssao::bake
