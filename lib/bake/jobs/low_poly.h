// Builds the low-poly model of `bake --simplify`: its mesh, UVs, normals and material.
#pragma once

#include "bake/jobs/job.h"

namespace ssao::bake {

/// Returns a version of `model` with at most --simplify triangles, new UVs and one material. It lies where
/// `model` does. The material takes the colour, roughness and metalness of `highPoly.model` where those are
/// uniform. Also records in `highPoly` which side of each model to bake, and adds the shape error to
/// `report`.
std::shared_ptr<const Model> makeLowPoly(const Model& model, HighPoly& highPoly, const Settings& settings,
                                         Report& report, const Progress& progress);

/// Returns the maps that a low-poly model needs, besides the passes, to look like `source`.
std::vector<ExtraMap> findExtraMaps(const Model& source);

}  // namespace ssao::bake
