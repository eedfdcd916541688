// Turns Triangles, whose attributes each have their own indices, into a Mesh with one index buffer.
#pragma once

#include "core/settings/values.h"
#include "scene/model/mesh.h"
#include "scene/model/triangles.h"

namespace ssao {

/// Gives every corner a normal, and merges the corners that are equal in all attributes into one vertex.
/// `normals` is the value of --normals.
Mesh buildMesh(const Triangles& triangles, Normals normals);

/// Returns the normal that buildMesh() would give each corner of `triangles`. The result is empty if any
/// triangle is unusable.
Buffer<glm::vec3> computeCornerNormals(Polygons triangles);

}  // namespace ssao
