// Hashes of a model's geometry and materials. Recipes record both, and the geometry hash seeds random views.
#pragma once

#include <string>

#include "scene/model/asset.h"
#include "scene/model/model.h"
#include "scene/model/triangles.h"

namespace ssao {

/// Two hashes as hexadecimal text. Neither depends on how the file spells its contents.
struct ModelHashes {
  std::string geometry;   ///< Covers the positions, indices, normals and smoothing groups.
  std::string materials;  ///< Covers everything that affects the colour of the triangles.
};

/// Hashes a model whose faces are all in `triangles`. `model` gives the placement, the materials and the
/// lights.
ModelHashes hashModel(const Triangles& triangles, const Model& model);

/// Hashes a model that has instances, without flattening it. If all of its faces are triangles, the result is
/// the same as for the flattened model.
ModelHashes hashModel(const Asset& asset, const Model& model);

}  // namespace ssao
