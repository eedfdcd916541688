#pragma once

#include <filesystem>
#include <glm/mat3x3.hpp>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/settings/load_settings.h"
#include "formats/common/asset_finder.h"
#include "formats/common/baked.h"
#include "formats/common/exclusions.h"
#include "scene/model/model.h"
#include "scene/model/polygons.h"

namespace ssao {

/// What a reader is given besides the bytes.
struct ReadContext {
  std::filesystem::path folder;  ///< Where the names in the file count from.
  AssetFinder& finder;
  const LoadSettings& settings;
  Exclusions& exclusions;  ///< For names that only the reader knows; the caller tries the contents'.
  std::size_t fileBytes = 0;
};

/// What a reader gives. Its textures are found, but not yet decoded.
struct FileContents : SceneMetadata {
  Polygons polygons;
  std::vector<PrimitiveInstance> instances;
  std::vector<Buffer<glm::vec2>> uvSets;  ///< For origins, by position; if none, the polygons' own.
  std::optional<UpAxis> up;               ///< If the file declares it.
  std::optional<std::size_t> plateCount;  ///< If the reader has picked the plate.
};

/// Why a reader gives up. The caller adds the file's name.
struct ReadError {
  std::string cause;
  std::size_t line = 0;  ///< In a text format, if there is one to blame.
};

/// Limits on what a file may expand to, besides the triangles.
inline constexpr std::size_t kMaxNesting = 256;
inline constexpr std::uint64_t kMaxUnpackedBytes = std::uint64_t{8} << 30U;

/// Throws ReadError if a model would have more triangles than allowed, or more than three vertices for each
/// of those. The counts are doubles, so that no product of a file's numbers can wrap around.
void checkModelSize(double triangles, double vertices, const ReadContext& context);

/// Throws ReadError if there are more than kMaxInstances.
void checkInstanceCount(double count);

/// Throws ReadError if copies make far more triangles or vertices of some bytes than a real model has.
void checkExpansionRatio(double triangles, double vertices, double bytes);

/// Throws the UsageError for a --plate that is none of those in use.
[[noreturn]] void throwEmptyPlateError(const Plate& wanted, const std::vector<std::size_t>& inUse);

/// What amend() is given besides the bytes.
struct BakeEmbedding {
  const Model& model;
  const BakeData& baked;
  std::filesystem::path output;  ///< The name that the result will have.
};

/// One row of the table of readers.
struct Format {
  const char* name;
  std::vector<std::string> extensions;
  UpAxis up;
  bool (*recognises)(std::string_view bytes);
  FileContents (*read)(std::string_view bytes, const ReadContext& context);

  /// Only the materials and files of the contents, at a fraction of the cost. Null if it never names a file.
  FileContents (*readAssetNames)(std::string_view bytes, const ReadContext& context);

  bool specifiesUp = false;  ///< Else the axis is only a custom.

  // A format that can hold a bake has these. The model must have its origins.

  /// The model as a plain file. `toMetresYUp` leads to metres and Y up, for a format that specifies those.
  std::string (*writeModel)(const Model& model, const glm::dmat3& toMetresYUp) = nullptr;

  /// The file of the model, or else what write() gave for it, with a bake added and all else kept.
  BakedFile (*embedBake)(std::string_view bytes, const ReadContext& context,
                         const BakeEmbedding& embedding) = nullptr;

  /// For a format that has one set of UVs and cannot be amended: the model with these, one for each corner;
  /// and the file of its materials, which it calls `library`, or nothing if it needs none.
  std::pair<std::string, std::string> (*writeWithUvs)(const Model& model, std::span<const glm::vec2> uvs,
                                                      const std::string& library) = nullptr;

  /// As write(), with occlusion that was baked on the model itself: its maps, or its values at the vertices.
  std::string (*writeWithOcclusion)(const Model& model, const glm::dmat3& toMetresYUp,
                                    const BakeData& occlusion) = nullptr;
};

/// In the order in which they are tried. The last takes whatever the others do not.
std::span<const Format> allFormats();

/// The one that has this extension, such as ".glb". There must be one.
const Format& formatForExtension(std::string_view extension);

/// What --formats takes besides "all" and "auto": the extensions, without their dots.
std::vector<std::string> formatNames();

/// By the content. The extension counts only for binary data that no format recognises.
const Format& detectFormat(std::string_view bytes, const std::filesystem::path& file);

}  // namespace ssao
