// Hashes of a model's geometry and materials. Recipes record both, and the geometry hash seeds random views.
// A model's hashes are therefore the same whether its instances are shared or flattened.
#pragma once

#include <string>

#include "scene/model/triangles.h"

namespace ssao {

/// Returns a hash of the positions, indices, normals and smoothing groups, as hexadecimal text. It does not
/// depend on how the file spells them.
std::string hashGeometry(const Triangles& triangles);

/// Returns a hash of everything that affects the colour of the triangles, as hexadecimal text.
std::string hashMaterials(const Triangles& triangles, const Model& model);

}  // namespace ssao
