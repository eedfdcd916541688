// Warnings about what a model's file holds, and the file that is made from it does not.
#pragma once

#include "bake/jobs/job.h"

namespace ssao::bake {

/// Adds a warning that names the features of `source` that are not among those `kept`, if it has any. Call it
/// when an output is written anew from the model, and not amended from its file.
void warnAboutLostFeatures(const Model& source, Features preserved, Report& report);

/// Adds a warning if a few vertices lie so far from the rest that their faces would take the whole of a UV
/// layout. Throws SceneError if they are so far off that the rest has no size in floats.
void warnAboutStrayVertices(const Model& model, Report& report);

}  // namespace ssao::bake
