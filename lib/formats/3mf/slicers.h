#pragma once

#include "formats/3mf/model_part.h"

namespace ssao::threemf {

/// A slicer keeps its modifiers, negative volumes and support painting as ordinary meshes, and says only in a
/// file of its own which they are. This takes them out of the package's first model part, and names the
/// objects as the slicer does.
void removeSlicerVolumes(Package& package, ModelPart& root);

}  // namespace ssao::threemf
