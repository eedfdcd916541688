// The settings that change how a model is read. The file readers include this header instead of settings.h,
// so that adding another kind of setting does not recompile them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/settings/values.h"

namespace ssao {

struct LoadSettings {
  Normals normals = Normals::Auto;
  bool noMaterials = false;
  std::filesystem::path assetRoot;
  bool strict = false;
  Framing framing = Framing::All;
  bool transparency = false;
  KdSpace kdSpace = KdSpace::Linear;
  std::vector<std::string> excluded = {};  ///< The glob patterns of --exclude.
  Plate plate = {};
  std::optional<std::string> variant = {};
  bool fileLights = false;
  std::optional<Length> tessellation = {};
  TextureAlpha textureAlpha = TextureAlpha::Auto;

  // The fields below have no flags. They are derived from the command and the other settings.

  /// Nothing will be drawn, so the loader skips the mesh's normals and the model's hashes.
  bool metadataOnly = false;
  /// The loader also decodes the normal, metallic, roughness and emission textures.
  bool withSurfaceMaps = false;
  /// The loader reads every material parameter, as the path tracer needs.
  bool withMaterialExtensions = false;
  /// The loader keeps the source data that a bake needs, such as the file's own vertices and UV sets.
  bool withSourceGeometry = false;
  /// The loader keeps the tangents that the file stores.
  bool withTangents = false;
  /// A mesh with many instances is stored once. Only the cpu device's lighting supports such a model.
  bool keepsInstances = false;
  std::size_t maxTriangles = kMaxTriangles;

  bool operator==(const LoadSettings&) const = default;
};

}  // namespace ssao
