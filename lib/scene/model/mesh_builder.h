// Turns Triangles, whose attributes each have their own indices, into a Mesh with one index buffer.
#pragma once

#include "core/settings/values.h"
#include "scene/model/mesh.h"
#include "scene/model/triangles.h"

namespace ssao {

/// Gives every corner a normal, and merges the corners that are equal in all attributes into one vertex.
/// `normals` is the value of --normals.
Mesh buildMesh(const Triangles& triangles, Normals normals);

/// Returns a mesh with the right shape but with placeholders for its normals and colours. It takes a fraction
/// of the time and memory of buildMesh().
Mesh buildBareMesh(Triangles& triangles);

/// Returns the normal that buildMesh() would give each corner of `triangles`. The result is empty if any
/// triangle is unusable.
Buffer<glm::vec3> computeCornerNormals(Polygons triangles);

}  // namespace ssao
