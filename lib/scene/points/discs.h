// Estimates a normal and a radius for each point of a cloud, so that the discs close the surface.
#pragma once

#include "scene/model/mesh.h"
#include "scene/points/kd_tree.h"

namespace ssao {

/// Sorts the points along a k-d tree, and sets the mesh's `normals` and `pointRadii` in that order. `size` is
/// the diagonal of the cloud. Returns the area of the surface that the points sample.
double fitDiscs(std::span<NumberedPoint> points, float size, Mesh& mesh);

}  // namespace ssao
