#include "image/exr.h"

#include <fmt/core.h>
#include <tinyexr.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <span>

#include "image/decode.h"
#include "image/pixels.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr std::string_view kRecipeAttribute = "ssao-render";

/// By number of channels, in the order of an Image's samples.
constexpr std::array<std::string_view, 5> kChannelNames = {"", "Y", "YA", "RGB", "RGBA"};

[[noreturn]] void fail(const char* ownedMessage) {
  const std::string cause = ownedMessage != nullptr ? ownedMessage : "no detail";
  FreeEXRErrorMessage(ownedMessage);
  throw FileError(fmt::format("the EXR data is damaged or of an unsupported kind ({})", cause));
}

/// For each channel of the Image, its index in the file.
std::vector<int> pickChannels(const EXRHeader& header) {
  if (header.num_channels == 1) return {0};
  const std::span channels(header.channels, header.num_channels);
  for (std::size_t count = kChannelNames.size() - 1; count > 0; --count) {
    std::vector<int> picked;
    for (const char letter : kChannelNames[count]) {
      const auto found = std::find_if(channels.begin(), channels.end(), [&](const EXRChannelInfo& channel) {
        return channel.name == std::string_view(&letter, 1);
      });
      if (found != channels.end()) picked.push_back(static_cast<int>(found - channels.begin()));
    }
    if (picked.size() == count) return picked;
  }
  throw FileError("it has several channels, but neither R, G and B nor Y");
}

Image interleave(const EXRHeader& header, const EXRImage& file, const std::vector<int>& picked) {
  Image image{file.width, file.height, static_cast<int>(picked.size()), {}, {}};
  Image::Floats values(pixelCount(image) * picked.size());
  const auto copyBlock = [&](unsigned char* const* planes, int left, int top, int width, int height) {
    for (std::size_t channel = 0; channel < picked.size(); ++channel) {
      const auto* plane = reinterpret_cast<const float*>(planes[picked[channel]]);
      for (std::size_t y = 0; y < static_cast<std::size_t>(std::min(height, image.height - top)); ++y) {
        for (int x = 0; x < std::min(width, image.width - left); ++x) {
          values.at(((top + y) * image.width + left + x) * picked.size() + channel) = plane[y * width + x];
        }
      }
    }
  };
  if (header.tiled == 0) copyBlock(file.images, 0, 0, file.width, file.height);
  for (const EXRTile& tile : std::span(file.tiles, header.tiled != 0 ? file.num_tiles : 0)) {
    copyBlock(tile.images, tile.offset_x * header.tile_size_x, tile.offset_y * header.tile_size_y,
              header.tile_size_x, header.tile_size_y);
  }
  image.samples = std::move(values);
  return image;
}

}  // namespace

std::string encodeExr(const Image& image) {
  const auto& values = std::get<Image::Floats>(image.samples);
  const std::size_t count = image.channels;
  std::vector<Image::Floats> planes(count, Image::Floats(pixelCount(image)));
  std::vector<unsigned char*> planeStarts(count);
  std::vector<EXRChannelInfo> channels(count);
  for (std::size_t stored = 0; stored < count; ++stored) {
    const std::size_t channel = count - 1 - stored;  // The format wants them in alphabetical order.
    for (std::size_t i = 0; i < planes[stored].size(); ++i) planes[stored][i] = values[i * count + channel];
    planeStarts[stored] = reinterpret_cast<unsigned char*>(planes[stored].data());
    channels[stored].name[0] = kChannelNames.at(count)[channel];
  }

  std::string recipe = image.recipe;
  EXRAttribute attribute{};
  kRecipeAttribute.copy(attribute.name, kRecipeAttribute.size());
  std::string_view("string").copy(attribute.type, sizeof attribute.type);
  attribute.value = reinterpret_cast<unsigned char*>(recipe.data());
  attribute.size = static_cast<int>(recipe.size());

  std::vector<int> types(count, TINYEXR_PIXELTYPE_FLOAT);
  EXRHeader header;
  InitEXRHeader(&header);
  header.num_channels = image.channels;
  header.channels = channels.data();
  header.pixel_types = header.requested_pixel_types = types.data();
  header.compression_type = TINYEXR_COMPRESSIONTYPE_ZIP;
  header.custom_attributes = &attribute;
  header.num_custom_attributes = recipe.empty() ? 0 : 1;

  EXRImage file;
  InitEXRImage(&file);
  file.images = planeStarts.data();
  file.num_channels = image.channels;
  file.width = image.width;
  file.height = image.height;

  unsigned char* encoded = nullptr;
  const char* error = nullptr;
  const std::size_t size = SaveEXRImageToMemory(&file, &header, &encoded, &error);
  const std::unique_ptr<unsigned char, void (*)(void*)> owner(encoded, std::free);
  if (size == 0) fail(error);
  return {reinterpret_cast<const char*>(encoded), size};
}

bool isExr(std::string_view bytes) {
  return bytes.starts_with("\x76\x2f\x31\x01");
}

Image decodeExr(std::string_view bytes) {
  const auto* start = reinterpret_cast<const unsigned char*>(bytes.data());
  EXRVersion version{};
  if (ParseEXRVersionFromMemory(&version, start, bytes.size()) != TINYEXR_SUCCESS) fail(nullptr);
  if (version.multipart != 0 || version.non_image != 0) throw FileError("it is a multi-part or deep EXR");

  const char* error = nullptr;
  EXRHeader header;
  InitEXRHeader(&header);
  const std::unique_ptr<EXRHeader, int (*)(EXRHeader*)> headerOwner(&header, FreeEXRHeader);
  if (ParseEXRHeaderFromMemory(&header, &version, start, bytes.size(), &error) != TINYEXR_SUCCESS)
    fail(error);
  const auto& window = header.data_window;
  checkDecodedSize(1LL + window.max_x - window.min_x, 1LL + window.max_y - window.min_y);
  const std::vector<int> picked = pickChannels(header);
  for (const int channel : picked) {
    if (header.pixel_types[channel] == TINYEXR_PIXELTYPE_UINT) throw FileError("its channels are integers");
    header.requested_pixel_types[channel] = TINYEXR_PIXELTYPE_FLOAT;
  }

  EXRImage file;
  InitEXRImage(&file);
  file.num_channels = header.num_channels;  // Else tinyexr leaks its planes when it fails.
  if (LoadEXRImageFromMemory(&file, &header, start, bytes.size(), &error) != TINYEXR_SUCCESS) fail(error);
  const std::unique_ptr<EXRImage, int (*)(EXRImage*)> fileOwner(&file, FreeEXRImage);

  Image image = interleave(header, file, picked);
  for (const EXRAttribute& attribute : std::span(header.custom_attributes, header.num_custom_attributes)) {
    if (attribute.name == kRecipeAttribute) {
      image.recipe.assign(reinterpret_cast<const char*>(attribute.value), attribute.size);
    }
  }
  return image;
}

}  // namespace ssao
