// Builds the model of a point cloud, in which each point is a disc that lies in the surface around it.
#pragma once

#include "core/settings/load_settings.h"
#include "scene/materials/material_override.h"
#include "scene/model/model.h"
#include "scene/model/polygons.h"

namespace ssao {

/// Adds `points` to a model that already has its metadata. It estimates the normals that are missing, and the
/// sizes unless the settings give one. Throws FileError; the message gives the cause without naming the file.
void buildPointCloud(Polygons points, const MaterialOverride& material, const LoadSettings& settings,
                     Model& model);

/// Returns a copy of a model in which each point is a hexagon of real triangles, for OpenGL to draw.
std::shared_ptr<Model> withPointsAsTriangles(const Model& model);

}  // namespace ssao
