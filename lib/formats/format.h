// The interface that every model format implements, the table of formats, and the size limits that all
// readers enforce. Each format lives in a folder of its own and contributes one Format to the table.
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
#include "scene/model/asset.h"
#include "scene/model/model.h"

namespace ssao {

/// Everything that a reader needs besides the bytes of the file.
struct ReadContext {
  std::filesystem::path folder;  ///< The folder that relative file names in the model start from.
  AssetFinder& finder;
  const ReadSettings& settings;
  /// The --exclude patterns. A reader applies them to names that only it knows, such as those of parent
  /// nodes. The caller applies them to the object and material names in the Asset.
  Exclusions& exclusions;
  std::size_t fileBytes = 0;  ///< The size of the model file.
};

/// The exception that a reader throws for a faulty file. The caller adds the file's name to the message.
struct ReadError {
  std::string cause;
  std::size_t line = 0;  ///< The faulty line of a text file, counted from 1; or 0 if there is none.
};

/// The maximum nesting depth of nodes, components, slicer paint, JSON and XML.
inline constexpr std::size_t kMaxNesting = 256;
/// The maximum amount of data that one model may decompress to (8 GiB).
inline constexpr std::uint64_t kMaxUnpackedBytes = std::uint64_t{8} << 30U;

/// Throws ReadError if a model would have more triangles than the settings allow, or more than three times
/// that many vertices. The counts are doubles so that products of a file's numbers cannot overflow.
void checkModelSize(double triangles, double vertices, const ReadContext& context);

/// Throws ReadError if `count` exceeds kMaxInstances.
void checkInstanceCount(double count);

/// Throws ReadError if `bytes` of input would expand, through instancing or compression, to far more
/// triangles or vertices than any real model of that size has.
void checkExpansionRatio(double triangles, double vertices, double bytes);

/// Throws the UsageError for a --plate that has nothing on it. `inUse` lists the plates that are not empty.
[[noreturn]] void throwEmptyPlateError(const Plate& wanted, const std::vector<std::size_t>& inUse);

/// The bake that Format::embedBake adds to a file, and the model that it was baked for.
struct BakeEmbedding {
  const Model& model;
  const BakeData& baked;
  std::filesystem::path output;  ///< The path that the resulting file will be saved to.
};

/// A model format: how to recognise it, how to read it and, optionally, how to write it.
struct Format {
  const char* name;
  std::vector<std::string> extensions;  ///< The file extensions, with their dots.
  UpAxis up;                            ///< The format's usual up axis.
  /// Returns whether the bytes look like a file in this format.
  bool (*recognises)(std::string_view bytes);
  /// Reads a whole file. Throws ReadError if the file is faulty.
  Asset (*read)(std::string_view bytes, const ReadContext& context);

  /// Reads only the materials and the list of referenced files, which is much faster than read(). This is
  /// null for a format that never refers to other files.
  Asset (*readAssetNames)(std::string_view bytes, const ReadContext& context);

  /// True if the format's specification fixes the up axis; false if `up` is only a convention.
  bool specifiesUp = false;

  // The functions below are null unless the format can store a bake. They need a model that was loaded with
  // its SourceGeometry.

  /// Returns the model as a file in this format, without a bake. `toMetresYUp` converts the model's
  /// coordinates to metres with Y up, and is used by formats that specify their unit and up axis.
  std::string (*writeModel)(const Model& model, const glm::dmat3& toMetresYUp) = nullptr;

  /// Returns the file in `bytes` with a bake added and everything else preserved. `bytes` is either the
  /// model's original file or the result of writeModel().
  BakedFile (*embedBake)(std::string_view bytes, const ReadContext& context,
                         const BakeEmbedding& embedding) = nullptr;

  /// Returns a model file with new UVs, and its material library, which is empty if none is needed. It serves
  /// a format that has only one UV set and no embedBake(). `uvs` has one entry per corner, and `library` is
  /// the name by which the model file refers to the material library.
  std::pair<std::string, std::string> (*writeWithUvs)(const Model& model, std::span<const glm::vec2> uvs,
                                                      const std::string& library) = nullptr;

  /// Returns the model as a file in this format, together with occlusion that was baked on the model itself,
  /// either as maps or as per-vertex values.
  std::string (*writeWithOcclusion)(const Model& model, const glm::dmat3& toMetresYUp,
                                    const BakeData& occlusion) = nullptr;
};

/// Returns the formats in the order in which they are tried. The last one accepts any file.
std::span<const Format> allFormats();

/// Returns the format that has an extension such as ".glb". The extension must belong to some format.
const Format& formatForExtension(std::string_view extension);

/// Returns every format's extensions without their dots. --formats accepts these names, "all" and "auto".
std::vector<std::string> formatNames();

/// Returns the format of a file, judging by its content. The extension of `file` matters only for binary STL
/// and lists of points, which have no signature.
const Format& detectFormat(std::string_view bytes, const std::filesystem::path& file);

}  // namespace ssao
