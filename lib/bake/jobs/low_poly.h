#pragma once

#include "bake/jobs/job.h"

namespace ssao::bake {

/// A model of at most --simplify triangles in the same place, with new UVs and one material. That has the
/// colour and finish of the detail's model, as far as those are the same all over. It fills in the sides of
/// `detail` that the bake must measure, and adds the error of the shape to the report.
std::shared_ptr<const Model> makeLowPoly(const Model& model, HighPoly& highPoly, const Settings& settings,
                                         Report& report, const Progress& progress);

/// What it takes maps for besides the passes, to look as that model does.
std::vector<ExtraMap> findExtraMaps(const Model& source);

}  // namespace ssao::bake
