// The settings that change how a model is read. The file readers include this header instead of settings.h,
// so that adding another kind of setting does not recompile them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/settings/values.h"

namespace ssao {

/// The value of ReadSettings::animation for --time alone. No clip can have it as its name.
inline constexpr const char* kFirstClip = "";

/// The form in which a model holds its geometry.
enum class GeometryDetail {
  Instanced,   ///< A shape that the file places many times is stored once.
  Flattened,   ///< The model is one mesh.
  WithSource,  ///< The model is one mesh, and it keeps the file's own vertices and UV sets, as a bake needs.
};

/// What a model will be used for, which decides what buildModel() derives from an asset. It never affects how
/// a file is parsed.
struct ModelUse {
  MaterialDetail materials = MaterialDetail::Colour;
  GeometryDetail geometry = GeometryDetail::Instanced;
  bool showsUvs = false;  ///< Whether UVs are needed even without a texture.
  /// Whether the model is never drawn, and so needs no real normals or colours.
  bool isOnlyMeasured = false;
  bool operator==(const ModelUse&) const = default;
};

/// The settings that choose what is read from a file. The other load settings apply to the parsed asset.
struct ReadSettings {
  bool noMaterials = false;
  std::filesystem::path assetRoot = {};
  std::vector<std::string> excluded = {};
  Plate plate = {};
  std::optional<std::string> variant = {};
  std::optional<Length> tessellation = {};
  std::size_t maxTriangles = kMaxTriangles;
  std::optional<std::string> animation = {};  ///< The clip to read. If it is unset, nothing is animated.
  bool operator==(const ReadSettings&) const = default;
};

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
  std::optional<std::string> animation = {};  ///< The name or the index of a clip.
  std::optional<double> time = {};            ///< In seconds from the start of the clip.
  std::optional<Length> pointSize = {};       ///< The diameter of a point cloud's discs.

  ModelUse use = {};  ///< This has no flag. It follows from the command and the other settings.
  std::size_t maxTriangles = kMaxTriangles;

  [[nodiscard]] ReadSettings forReading() const {
    return {noMaterials, assetRoot,    excluded,     plate,
            variant,     tessellation, maxTriangles, atClipStart().animation};
  }

  /// Returns these settings with the clip chosen, but no time in it. They are the same for all of its frames.
  [[nodiscard]] LoadSettings atClipStart() const {
    LoadSettings start = *this;
    if (time && !animation) start.animation = kFirstClip;
    start.time.reset();
    return start;
  }

  bool operator==(const LoadSettings&) const = default;
};

}  // namespace ssao
