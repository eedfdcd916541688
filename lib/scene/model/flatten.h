// Merges the instances of a model into one mesh, for the code that needs a single mesh, such as a bake.
#pragma once

#include "scene/model/model.h"

namespace ssao {

/// Replaces the instances of a model that is being built by one mesh in model space. The triangles keep their
/// numbers, their materials and their objects.
void flatten(Model& model);

}  // namespace ssao
