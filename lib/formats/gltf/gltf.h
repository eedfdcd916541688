// The reader and writer for glTF 2.0. document.h parses the file, nodes.h resolves the scene graph,
// primitive_data.h and materials.h decode the meshes, and gltf.cpp makes the polygons. The writers are in
// write/.
#pragma once

#include "formats/format.h"

namespace ssao {

/// Returns the Format for glTF 2.0, as JSON or as GLB.
Format gltfFormat();

}  // namespace ssao
