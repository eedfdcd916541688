#include "core/image/image_file.h"

#include <fmt/format.h>

#include <set>

#include "core/image/decode.h"
#include "core/image/exr.h"
#include "core/image/gif.h"
#include "core/image/jpeg.h"
#include "core/image/pixels.h"
#include "core/image/png.h"
#include "core/image/webp.h"
#include "core/platform/read_file.h"
#include "core/platform/standard_streams.h"
#include "core/platform/write_file.h"
#include "ssao/error.h"

namespace ssao {
namespace {

enum class ImageParts { RecipeOnly, Pixels };

Image decodeImageFile(std::string_view bytes, ImageParts parts) {
  if (isExr(bytes)) return decodeExr(bytes);
  if (isJpeg(bytes) || isWebp(bytes)) {
    Image image = parts == ImageParts::Pixels ? decodeRgba(bytes) : Image();
    image.recipe = isJpeg(bytes) ? readJpegRecipe(bytes) : readWebpRecipe(bytes);
    return image;
  }
  if (isGif(bytes) && parts == ImageParts::RecipeOnly) return {.samples = {}, .recipe = readGifRecipe(bytes)};
  if (isLfsPointer(bytes)) throw FileError(kLfsPointerMessage);
  if (!isPng(bytes))
    throw FileError(bytes.empty() ? "it is empty" : "it is neither a PNG nor an EXR, JPEG or WebP image");
  const auto chunks = readPngChunks(bytes);
  if (!chunks) throw FileError("the PNG is cut short or damaged");
  Image image = parts == ImageParts::Pixels ? decodePng(bytes, *chunks) : Image();
  image.recipe = chunks->recipe;
  return image;
}

Image loadImageFile(const std::filesystem::path& file, ImageParts parts) {
  const FileBytes bytes = readFile(file, 8 * kGibibyte, FileKinds::AlsoPipes);
  try {
    return decodeImageFile(view(bytes), parts);
  } catch (const FileError& error) {
    throw FileError(fmt::format("cannot read '{}': {}", file.string(), error.what()));
  }
}

bool isTerminal(const std::filesystem::path& file) {
  return file == "-" ? isStandardOutputTerminal() : isTerminalFile(file);
}

[[noreturn]] void refuseImageName(const std::filesystem::path& file) {
  throw UsageError(
      fmt::format("cannot write '{}': images are PNG or EXR, or else JPEG or WebP, so end the name in "
                  ".png, .exr, .jpg or .webp",
                  file.string()));
}

/// Throws UsageError if the file, or the target of a symlink, has the extension of a model format. A mistyped
/// command must not overwrite a model, even one in a format that this program cannot read.
void refuseModelName(const std::filesystem::path& file) {
  static const std::set<std::string> kModelFormats = {
      ".3dm",    ".3ds",   ".3mf",  ".abc", ".ac",    ".amf",   ".blend", ".c4d",  ".dae",   ".drc",  ".dwg",
      ".dxf",    ".e57",   ".f3d",  ".fbx", ".fcstd", ".gcode", ".glb",   ".gltf", ".ifc",   ".iges", ".igs",
      ".las",    ".laz",   ".lwo",  ".ma",  ".mat",   ".max",   ".mb",    ".md2",  ".md3",   ".mdl",  ".mesh",
      ".msh",    ".mtl",   ".mtlx", ".obj", ".off",   ".pcd",   ".ply",   ".pmx",  ".sbsar", ".scad", ".skp",
      ".sldprt", ".splat", ".step", ".stl", ".stp",   ".usd",   ".usda",  ".usdc", ".usdz",  ".vox",  ".vrm",
      ".vrml",   ".vtk",   ".vtp",  ".vtu", ".wrl",   ".x3d",   ".xyz",   ".ztl"};
  std::error_code ignored;
  for (const auto& name : {file, std::filesystem::weakly_canonical(file, ignored)}) {
    if (kModelFormats.contains(extensionOf(name))) refuseImageName(name);
  }
}

bool isJpegName(const std::filesystem::path& file) {
  return extensionOf(file) == ".jpg" || extensionOf(file) == ".jpeg";
}

}  // namespace

bool isImageName(const std::filesystem::path& file) {
  const std::string extension = extensionOf(file);
  return extension == ".png" || extension == ".exr" || extension == ".webp" || isJpegName(file);
}

bool isLossy(const std::filesystem::path& file, int quality) {
  return isJpegName(file) || extensionOf(file) == ".gif" || (extensionOf(file) == ".webp" && quality < 100);
}

void checkFormatHasAlpha(const std::filesystem::path& file) {
  if (!isJpegName(file)) return;
  throw UsageError(fmt::format(
      "cannot write '{}': JPEG has no transparency; give --background a colour, or write WebP or PNG",
      file.string()));
}

SampleType sampleTypeFor(const std::filesystem::path& file) {
  return extensionOf(file) == ".exr" ? SampleType::Float : SampleType::Byte;
}

void checkImageOutput(const std::filesystem::path& file) {
  if (isTerminal(file))
    throw UsageError("refusing to send an image to a terminal; redirect it, or give -o a file name");
  if (file == "-") return;
  static const std::set<std::string> kOtherFormats = {".bmp", ".tga", ".tif",  ".tiff", ".gif", ".hdr",
                                                      ".ppm", ".pgm", ".avif", ".svg",  ".pdf", ".toml"};
  if (kOtherFormats.contains(extensionOf(file))) refuseImageName(file);
  refuseModelName(file);
  checkWritable(file);
}

std::string encodeImage(const Image& image) {
  return std::holds_alternative<Image::Bytes>(image.samples) ? encodePng(image) : encodeExr(image);
}

std::string loadRecipeText(const std::filesystem::path& file) {
  return loadImageFile(file, ImageParts::RecipeOnly).recipe;
}

Image loadImage(const std::filesystem::path& file) {
  return loadImageFile(file, ImageParts::Pixels);
}

void saveImage(const Image& image, const std::filesystem::path& file) {
  checkConsistent(image);
  refuseModelName(file);
  const SampleType type = sampleTypeFor(file);
  const bool matches = std::holds_alternative<Image::Bytes>(image.samples) == (type == SampleType::Byte);
  writeFile(file, matches ? encodeImage(image) : encodeImage(convertSamples(image, type)));
}

void saveImage(const Image& image, const std::filesystem::path& file, int quality) {
  if (!isJpegName(file) && extensionOf(file) != ".webp") return callables::saveImage(image, file);
  checkConsistent(image);
  refuseModelName(file);
  if (quality < 1 || quality > 100)
    throw UsageError(fmt::format("the quality must be from 1 to 100, not {}", quality));
  if (hasAlpha(image)) checkFormatHasAlpha(file);
  const auto encode = isJpegName(file) ? encodeJpeg : encodeWebp;
  const bool hasBytes = std::holds_alternative<Image::Bytes>(image.samples);
  writeFile(file,
            hasBytes ? encode(image, quality) : encode(convertSamples(image, SampleType::Byte), quality));
}

}  // namespace ssao
