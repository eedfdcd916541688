#pragma once

#include <filesystem>

#include "scene/asset_finder.h"
#include "scene/model.h"
#include "scene/triangles.h"

namespace ssao {

/// Fills the model's materials and their hash, and adds to its files and warnings. What is missing or broken
/// gives one warning and a plain surface.
void loadMaterials(const ObjData& obj, const Triangles& triangles, const std::filesystem::path& objFile,
                   AssetFinder& finder, Model& model);

/// The libraries and textures that loadMaterials() would read for an OBJ text. It parses no geometry.
std::vector<std::filesystem::path> findMaterialFiles(std::string_view text,
                                                     const std::filesystem::path& objFile,
                                                     AssetFinder& finder);

}  // namespace ssao
