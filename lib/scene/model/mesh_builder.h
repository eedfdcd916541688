#pragma once

#include "core/settings/values.h"
#include "scene/model/model.h"
#include "scene/model/triangles.h"

namespace ssao {

/// Gives every corner a normal, and merges the corners that are equal in all attributes into one vertex.
Mesh buildMesh(const Triangles& triangles, Normals normals);

/// The normal that buildMesh() gives each corner of some triangles. Empty if any of them is unusable.
Buffer<glm::vec3> computeCornerNormals(Polygons triangles);

/// Enough to count and to frame, and not to draw.
Mesh buildBareMesh(Triangles&& triangles);

}  // namespace ssao
