#include "core/image/tiff.h"

#include <tiffio.h>

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "core/image/decode.h"
#include "core/image/pixels.h"
#include "core/platform/lazy_library.h"
#include "ssao/error.h"

namespace ssao {
namespace {

using namespace std::string_view_literals;

const LazyLibrary& libtiff() {
  static const LazyLibrary kLibrary(SSAO_TIFF_NAME, SSAO_TIFF_FOLDER);
  return kLibrary;
}

struct TiffMemorySource {
  std::string_view bytes;
  toff_t position = 0;
};

tmsize_t readTiffBytes(thandle_t handle, void* out, tmsize_t count) {
  TiffMemorySource& source = *static_cast<TiffMemorySource*>(handle);
  if (source.position >= source.bytes.size()) return 0;
  const std::size_t got = source.bytes.copy(static_cast<char*>(out), count, source.position);
  source.position += got;
  return static_cast<tmsize_t>(got);
}

toff_t seekTiff(thandle_t handle, toff_t offset, int from) {
  TiffMemorySource& source = *static_cast<TiffMemorySource*>(handle);
  if (from == SEEK_END) source.position = source.bytes.size();
  return source.position = offset + (from == SEEK_SET ? 0 : source.position);
}

/// Opens a TIFF file in memory, with libtiff's printing of errors turned off. Before libtiff 4.5, that can
/// only be turned off for the whole process.
TIFF* openTiffQuietly(TiffMemorySource& source) {
  const auto write = [](thandle_t, void*, tmsize_t) -> tmsize_t { return 0; };
  const auto close = [](thandle_t) { return 0; };
  const auto size = [](thandle_t handle) -> toff_t {
    return static_cast<TiffMemorySource*>(handle)->bytes.size();
  };
#if TIFFLIB_VERSION >= 20221213
  const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(
      SSAO_LAZY_SYMBOL(libtiff(), TIFFOpenOptionsAlloc)(), SSAO_LAZY_SYMBOL(libtiff(), TIFFOpenOptionsFree));
  if (!options) throw std::bad_alloc();
  const auto ignore = [](TIFF*, void*, const char*, const char*, va_list) { return 1; };
  SSAO_LAZY_SYMBOL(libtiff(), TIFFOpenOptionsSetErrorHandlerExtR)(options.get(), ignore, nullptr);
  SSAO_LAZY_SYMBOL(libtiff(), TIFFOpenOptionsSetWarningHandlerExtR)(options.get(), ignore, nullptr);
  return SSAO_LAZY_SYMBOL(libtiff(), TIFFClientOpenExt)(
      "image", "rm", &source, readTiffBytes, write, seekTiff, close, size, nullptr, nullptr, options.get());
#else
  SSAO_LAZY_SYMBOL(libtiff(), TIFFSetErrorHandler)(nullptr);
  SSAO_LAZY_SYMBOL(libtiff(), TIFFSetWarningHandler)(nullptr);
  return SSAO_LAZY_SYMBOL(libtiff(), TIFFClientOpen)("image", "rm", &source, readTiffBytes, write, seekTiff,
                                                     close, size, nullptr, nullptr);
#endif
}

using TiffFilePtr = std::unique_ptr<TIFF, void (*)(TIFF*)>;

/// Returns the EXTRASAMPLE_ kind of each sample that follows a pixel's colour samples.
std::vector<std::uint16_t> readExtraSamples(const TiffFilePtr& file) {
  std::uint16_t count = 0;
  std::uint16_t* kinds = nullptr;
  SSAO_LAZY_SYMBOL(libtiff(), TIFFGetField)(file.get(), TIFFTAG_EXTRASAMPLES, &count, &kinds);
  return {kinds, kinds + count};
}

/// Returns the value of a 32-bit tag, or 0 if the file lacks the tag.
std::uint32_t readTiffSizeTag(const TiffFilePtr& file, std::uint32_t tag) {
  std::uint32_t size = 0;
  SSAO_LAZY_SYMBOL(libtiff(), TIFFGetField)(file.get(), tag, &size);
  return size;
}

}  // namespace

bool hasUnspecifiedSample(std::string_view bytes) {
  TiffMemorySource source{bytes};
  const TiffFilePtr file(openTiffQuietly(source), SSAO_LAZY_SYMBOL(libtiff(), TIFFClose));
  if (!file) return false;
  const std::vector<std::uint16_t> extras = readExtraSamples(file);
  return !extras.empty() && extras[0] == EXTRASAMPLE_UNSPECIFIED;
}

bool isTiff(std::string_view bytes) {
  const std::string_view start = bytes.substr(0, 4);
  return start == "II*\0"sv || start == "MM\0*"sv || start == "II+\0"sv || start == "MM\0+"sv;
}

std::pair<long long, long long> readTiffSize(std::string_view bytes) {
  TiffMemorySource source{bytes};
  const TiffFilePtr file(openTiffQuietly(source), SSAO_LAZY_SYMBOL(libtiff(), TIFFClose));
  if (!file) return {};
  return {readTiffSizeTag(file, TIFFTAG_IMAGEWIDTH), readTiffSizeTag(file, TIFFTAG_IMAGELENGTH)};
}

Image decodeTiff(std::string_view bytes) {
  constexpr const char* kDamaged =
      "the TIFF data is damaged, cut short, or of an unsupported kind such as floats";
  TiffMemorySource source{bytes};
  const TiffFilePtr file(openTiffQuietly(source), SSAO_LAZY_SYMBOL(libtiff(), TIFFClose));
  if (!file) throw FileError(kDamaged);
  const std::uint32_t width = readTiffSizeTag(file, TIFFTAG_IMAGEWIDTH);
  const std::uint32_t height = readTiffSizeTag(file, TIFFTAG_IMAGELENGTH);
  // libtiff allocates a whole tile, and the file may state any tile size.
  const double tilePixels =
      1.0 * readTiffSizeTag(file, TIFFTAG_TILEWIDTH) * readTiffSizeTag(file, TIFFTAG_TILELENGTH);
  checkDecodedSize(width, height);
  std::vector<std::uint16_t> extras = readExtraSamples(file);
  checkPlausibleSize(
      std::max(1.0 * width * height, tilePixels) * std::max(static_cast<double>(extras.size()) / 4, 1.0),
      bytes.size());
  // Tell libtiff that the alpha is already premultiplied. Otherwise it would multiply the colour by alpha,
  // and lose the colour where alpha is low.
  const bool isPremultiplied =
      !extras.empty() && std::exchange(extras[0], EXTRASAMPLE_ASSOCALPHA) == EXTRASAMPLE_ASSOCALPHA;
  if (!extras.empty()) SSAO_LAZY_SYMBOL(libtiff(), TIFFSetField)
  (file.get(), TIFFTAG_EXTRASAMPLES, static_cast<int>(extras.size()), extras.data());
  std::vector<std::uint32_t> packed(std::size_t{width} * height);
  if (SSAO_LAZY_SYMBOL(libtiff(), TIFFReadRGBAImageOriented)(file.get(), width, height, packed.data(),
                                                             ORIENTATION_TOPLEFT, 1) == 0)
    throw FileError(kDamaged);

  Image image = blankImage(static_cast<int>(width), static_cast<int>(height), 4);
  std::uint8_t* out = bytesAt(image, 0, 0);
  for (const std::uint32_t pixel : packed) {
    const std::uint32_t alpha = TIFFGetA(pixel);
    // An 8-bit Image has straight alpha, so undo any premultiplication.
    for (const std::uint32_t colour : {TIFFGetR(pixel), TIFFGetG(pixel), TIFFGetB(pixel)})
      *out++ = static_cast<std::uint8_t>(
          alpha == 0 || !isPremultiplied ? colour : std::min(255U, (colour * 255 + alpha / 2) / alpha));
    *out++ = static_cast<std::uint8_t>(alpha);
  }
  return image;
}

}  // namespace ssao
