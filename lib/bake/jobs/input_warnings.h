// Warnings about input that a baked or unwrapped model cannot represent well.
#pragma once

#include "bake/jobs/job.h"

namespace ssao::bake {

/// Adds a warning that lists the features of `source` that are not in `preserved`, if there are any. Call it
/// when the output is written from the loaded model, rather than by amending the input file.
void warnAboutLostFeatures(const Model& source, Features preserved, Report& report);

/// Adds a warning if a few vertices lie so far from the rest that their faces would fill the whole UV layout.
/// Throws SceneError if they are so distant that the rest of the model is too small for float precision.
void warnAboutStrayVertices(const Model& model, Report& report);

}  // namespace ssao::bake
