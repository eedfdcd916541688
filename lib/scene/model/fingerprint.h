#pragma once

#include <string>

#include "scene/model/triangles.h"

// Recipes hold these, and random views are seeded by the first. So they are the same whether a file's copies
// are kept as such or stored one by one.

namespace ssao {

/// The same for any spelling of the same triangles.
std::string hashGeometry(const Triangles& triangles);

/// Of all that has a say in the colour of the triangles.
std::string hashMaterials(const Triangles& triangles, const Model& model);

}  // namespace ssao
