// The settings that change how a model is read. The readers include this header, and not settings.h.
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
  std::vector<std::string> excluded = {};  ///< Globs.
  Plate plate = {};
  std::optional<std::string> variant = {};
  bool fileLights = false;
  std::optional<Length> tessellation = {};
  TextureAlpha textureAlpha = TextureAlpha::Auto;

  // These follow from the command and the other settings.
  bool metadataOnly =
      false;  ///< Nothing is to be drawn, so the mesh needs no normals and the model no hashes.
  bool withSurfaceMaps = false;  ///< Decode the maps of normals, metal, roughness and emission too.
  bool withLayers = false;       ///< Read all of a material, as the path tracer needs it.
  bool withOrigins = false;      ///< Keep what baking needs of the file.
  bool withTangents = false;     ///< Keep the file's own.
  bool keepsInstances =
      false;  ///< Store a much repeated mesh once. Only the cpu device's lighting takes that.
  std::size_t maxTriangles = kMaxTriangles;

  bool operator==(const LoadSettings&) const = default;
};

}  // namespace ssao
