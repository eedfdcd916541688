#include "image/image_file.h"

#include <fcntl.h>
#include <fmt/core.h>

#include <set>

#include "base/read_file.h"
#include "base/write_file.h"
#include "image/decode.h"
#include "image/exr.h"
#include "image/pixels.h"
#include "image/png.h"
#include "ssao/error.h"

namespace ssao {
namespace {

enum class Wanted { RecipeOnly, Pixels };

Image decode(std::string_view bytes, Wanted wanted) {
  if (isExr(bytes)) return decodeExr(bytes);
  if (isLfsPointer(bytes)) throw FileError(kLfsPointer);
  if (!isPng(bytes)) throw FileError(bytes.empty() ? "it is empty" : "it is neither a PNG nor an EXR image");
  const auto recipe = pngRecipe(bytes);
  if (!recipe) throw FileError("the PNG is cut short or damaged");
  Image image = wanted == Wanted::Pixels ? decodePng(bytes) : Image();
  image.recipe = *recipe;
  return image;
}

Image load(const std::filesystem::path& file, Wanted wanted) {
  const FileBytes bytes = readFile(file, 8 * kGibibyte, FileKinds::AlsoPipes);
  try {
    return decode(view(bytes), wanted);
  } catch (const FileError& error) {
    throw FileError(fmt::format("cannot read '{}': {}", file.string(), error.what()));
  }
}

bool isTerminal(const std::filesystem::path& file) {
  if (file == "-") return isatty(STDOUT_FILENO) != 0;
  std::error_code ignored;
  return std::filesystem::is_character_file(file, ignored) &&
         isatty(Descriptor(open(file.c_str(), O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)).get()) != 0;
}

}  // namespace

SampleType sampleTypeFor(const std::filesystem::path& file) {
  return extensionOf(file) == ".exr" ? SampleType::Float : SampleType::Byte;
}

void checkImageOutput(const std::filesystem::path& file) {
  if (isTerminal(file))
    throw UsageError("refusing to send an image to a terminal; redirect it, or give -o a file name");
  if (file == "-") return;
  static const std::set<std::string> kOtherFormats = {".jpg", ".jpeg", ".bmp", ".tga", ".tif", ".tiff",
                                                      ".gif", ".webp", ".hdr", ".ppm", ".pgm", ".avif",
                                                      ".svg", ".pdf",  ".obj", ".mtl", ".toml"};
  if (kOtherFormats.contains(extensionOf(file))) {
    throw UsageError(fmt::format("cannot write '{}': images are PNG or EXR, so end the name in .png or .exr",
                                 file.string()));
  }
  checkWritable(file);
}

std::string encodeImage(const Image& image) {
  return std::holds_alternative<Image::Bytes>(image.samples) ? encodePng(image) : encodeExr(image);
}

std::string loadRecipeText(const std::filesystem::path& file) {
  return load(file, Wanted::RecipeOnly).recipe;
}

Image loadImage(const std::filesystem::path& file) {
  return load(file, Wanted::Pixels);
}

void saveImage(const Image& image, const std::filesystem::path& file) {
  checkConsistent(image);
  const SampleType type = sampleTypeFor(file);
  const bool matches = std::holds_alternative<Image::Bytes>(image.samples) == (type == SampleType::Byte);
  writeFile(file, matches ? encodeImage(image) : encodeImage(convertSamples(image, type)));
}

}  // namespace ssao
