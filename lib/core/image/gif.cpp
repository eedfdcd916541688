#include "core/image/gif.h"

#include <gif_lib.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "core/base/parallel.h"
#include "core/image/palette.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr std::string_view kRecipePrefix = "ssao-render ";

using GifFilePtr = std::unique_ptr<GifFileType, void (*)(GifFileType*)>;

int appendGifBytes(GifFileType* file, const GifByteType* bytes, int count) noexcept {
  try {
    static_cast<std::string*>(file->UserData)->append(reinterpret_cast<const char*>(bytes), count);
    return count;
  } catch (const std::bad_alloc&) {
    return 0;
  }
}

int readGifBytes(GifFileType* file, GifByteType* bytes, int count) noexcept {
  auto& rest = *static_cast<std::string_view*>(file->UserData);
  const std::size_t taken = rest.copy(reinterpret_cast<char*>(bytes), count);
  rest.remove_prefix(taken);
  return static_cast<int>(taken);
}

/// Throws std::bad_alloc for any error, because that is the only way in which writing to memory can fail.
void checkGifWrite(int status) {
  if (status != GIF_OK) throw std::bad_alloc();
}

void checkGifRead(int status) {
  if (status != GIF_OK) throw FileError("the GIF data is damaged or cut short");
}

void writeGifHeader(GifFileType* file, const Image& frame, const Palette& palette, std::string_view recipe) {
  std::array<GifColorType, 256> colours{};
  std::transform(palette.colours().begin(), palette.colours().end(), colours.begin(),
                 [](glm::vec<3, GifByteType> colour) {
                   return GifColorType{colour.r, colour.g, colour.b};
                 });
  const ColorMapObject map = {
      .ColorCount = colours.size(), .BitsPerPixel = 8, .SortFlag = false, .Colors = colours.data()};
  EGifSetGifVersion(file, /*gif89=*/true);
  checkGifWrite(EGifPutScreenDesc(file, frame.width, frame.height, 8, 0, &map));
  constexpr std::array<GifByteType, 3> kLoopForEver = {1, 0, 0};
  checkGifWrite(EGifPutExtensionLeader(file, APPLICATION_EXT_FUNC_CODE));
  checkGifWrite(EGifPutExtensionBlock(file, 11, "NETSCAPE2.0"));
  checkGifWrite(EGifPutExtensionBlock(file, kLoopForEver.size(), kLoopForEver.data()));
  checkGifWrite(EGifPutExtensionTrailer(file));
  checkGifWrite(EGifPutComment(file, std::string(kRecipePrefix).append(recipe).c_str()));
}

}  // namespace

std::string encodeGif(std::span<const Image> frames, double framesPerSecond, std::string_view recipe) {
  const Palette palette(frames);
  std::vector<Image::Bytes> indices(frames.size());
  parallelFor(frames.size(), [&](std::size_t i) { indices[i] = palette.quantise(frames[i]); });

  std::string bytes;
  GifFilePtr file(EGifOpen(&bytes, appendGifBytes, nullptr),
                  [](GifFileType* open) { EGifCloseFile(open, nullptr); });
  if (!file) throw std::bad_alloc();
  writeGifHeader(file.get(), frames[0], palette, recipe);
  // Rounding each frame's start, and not its duration, keeps the rounding errors from adding up.
  const auto startCentiseconds = [&](std::size_t i) {
    return static_cast<int>(std::lround(100 * static_cast<double>(i) / framesPerSecond));
  };
  for (std::size_t i = 0; i < frames.size(); ++i) {
    const GraphicsControlBlock control = {.DisposalMode = DISPOSE_BACKGROUND,
                                          .UserInputFlag = false,
                                          .DelayTime = startCentiseconds(i + 1) - startCentiseconds(i),
                                          .TransparentColor = Palette::kTransparent};
    std::array<GifByteType, 4> block{};
    EGifGCBToExtension(&control, block.data());
    checkGifWrite(EGifPutExtension(file.get(), GRAPHICS_EXT_FUNC_CODE, block.size(), block.data()));
    checkGifWrite(EGifPutImageDesc(file.get(), 0, 0, frames[i].width, frames[i].height,
                                   /*GifInterlace=*/false, nullptr));
    checkGifWrite(EGifPutLine(file.get(), indices[i].data(), static_cast<int>(indices[i].size())));
  }
  checkGifWrite(EGifCloseFile(file.release(), nullptr));
  return bytes;
}

std::string readGifRecipe(std::string_view bytes) {
  const GifFilePtr file(DGifOpen(&bytes, readGifBytes, nullptr),
                        [](GifFileType* open) { DGifCloseFile(open, nullptr); });
  checkGifRead(file ? GIF_OK : GIF_ERROR);
  std::string recipe;
  while (true) {
    GifRecordType record = UNDEFINED_RECORD_TYPE;
    checkGifRead(DGifGetRecordType(file.get(), &record));
    if (record == TERMINATE_RECORD_TYPE) return recipe;
    int code = 0;
    GifByteType* block = nullptr;
    if (record == IMAGE_DESC_RECORD_TYPE) {
      checkGifRead(DGifGetImageDesc(file.get()));
      for (checkGifRead(DGifGetCode(file.get(), &code, &block)); block != nullptr;)
        checkGifRead(DGifGetCodeNext(file.get(), &block));
      continue;
    }
    std::string text;
    for (checkGifRead(DGifGetExtension(file.get(), &code, &block)); block != nullptr;
         checkGifRead(DGifGetExtensionNext(file.get(), &block)))
      text.append(reinterpret_cast<const char*>(block) + 1, block[0]);
    if (code == COMMENT_EXT_FUNC_CODE && text.starts_with(kRecipePrefix))
      recipe = text.substr(kRecipePrefix.size());
  }
}

}  // namespace ssao
