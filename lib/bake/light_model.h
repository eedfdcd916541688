#pragma once

#include "bake/job.h"

namespace ssao::bake {

/// A model of at most --simplify triangles in the same place, with new UVs and one material. That has the
/// colour and finish of `look`, as far as those are the same all over.
std::shared_ptr<const Model> lightModelOf(const Model& model, const Model& look, const Settings& settings,
                                          Report& report, const Progress& progress);

/// What it takes maps for besides the passes, to look as that model does.
std::vector<Extra> extrasFor(const Model& look);

}  // namespace ssao::bake
