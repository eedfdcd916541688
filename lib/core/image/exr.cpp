#include "core/image/exr.h"

#include <Iex.h>
#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfIO.h>
#include <ImfInputPart.h>
#include <ImfMultiPartInputFile.h>
#include <ImfOutputFile.h>
#include <ImfPartType.h>
#include <ImfStringAttribute.h>
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/image/decode.h"
#include "core/image/pixels.h"
#include "core/platform/read_file.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr const char* kRecipeAttribute = "ssao-render";
constexpr std::uint64_t kMaxDecodedBytes = 8 * kGibibyte;

/// The EXR channel names for an Image with 0 to 4 channels, one letter each, in the order of its samples.
constexpr std::array<std::string_view, 5> kChannelNames = {"", "Y", "YA", "RGB", "RGBA"};

using ExrChannelValues = decltype(NamedChannel::values);
using ExrChannels = std::map<std::string, ExrChannelValues>;
using ExrOffset = decltype(std::declval<Imf::IStream&>().tellg());  // It depends on OpenEXR's version.

class MemoryReader : public Imf::IStream {
 public:
  explicit MemoryReader(std::string_view bytes) : IStream("image"), bytes_(bytes) {}

  bool read(char* out, int count) override {
    if (count < 0 || position_ > bytes_.size() || bytes_.size() - position_ < static_cast<ExrOffset>(count))
      throw Iex::InputExc("The file is cut short.");
    position_ += bytes_.copy(out, count, position_);
    return position_ < bytes_.size();
  }
  ExrOffset tellg() override { return position_; }
  void seekg(ExrOffset position) override { position_ = position; }

 private:
  std::string_view bytes_;
  ExrOffset position_ = 0;
};

/// An output stream into a string. OpenEXR seeks only backwards, to overwrite what it has already written.
class MemoryWriter : public Imf::OStream {
 public:
  explicit MemoryWriter(std::string& bytes) : OStream("image"), bytes_(bytes) {}

  void write(const char* data, int count) override {
    bytes_.replace(position_, count, data, count);
    position_ += count;
  }
  ExrOffset tellp() override { return position_; }
  void seekp(ExrOffset position) override { position_ = position; }

 private:
  std::string& bytes_;
  ExrOffset position_ = 0;
};

Imf::PixelType exrPixelType(const ExrChannelValues& values) {
  return std::holds_alternative<Image::Floats>(values) ? Imf::FLOAT : Imf::UINT;
}

const void* exrChannelData(const ExrChannelValues& values) {
  return std::visit([](const auto& list) -> const void* { return list.data(); }, values);
}

Imath::V2i checkedSize(const Imath::Box2i& window) {
  checkDecodedSize(1LL + window.max.x - window.min.x, 1LL + window.max.y - window.min.y);
  return window.size() + Imath::V2i(1, 1);
}

/// Resamples a channel from its data window to the display window. It crops, pads with zeros, and repeats the
/// values of a subsampled channel.
template <typename Sample>
std::vector<Sample> cropToDisplayWindow(std::vector<Sample> stored, const Imf::Channel& channel,
                                        const Imath::Box2i& data, const Imath::Box2i& display) {
  if (data == display && channel.xSampling == 1 && channel.ySampling == 1) return stored;
  const Imath::V2i size = checkedSize(display);
  const std::size_t storedWidth = checkedSize(data).x / channel.xSampling;
  std::vector<Sample> shown(static_cast<std::size_t>(size.x) * size.y);
  for (int y = std::max(data.min.y, display.min.y); y <= std::min(data.max.y, display.max.y); ++y) {
    for (int x = std::max(data.min.x, display.min.x); x <= std::min(data.max.x, display.max.x); ++x) {
      shown[static_cast<std::size_t>(y - display.min.y) * size.x + (x - display.min.x)] =
          stored[(y - data.min.y) / channel.ySampling * storedWidth + (x - data.min.x) / channel.xSampling];
    }
  }
  return shown;
}

void checkExrReadable(const Imf::MultiPartInputFile& file, std::size_t fileBytes) {
  const Imath::V2i shown = checkedSize(file.header(0).displayWindow());
  std::uint64_t bytes = 0;
  for (int part = 0; part < file.parts(); ++part) {
    const Imf::Header& header = file.header(part);
    if (header.hasType() && Imf::isDeepData(header.type()))
      throw FileError("it is a deep EXR, with a list of samples in each pixel; flatten it first");
    const Imath::V2i stored = checkedSize(header.dataWindow());
    for (auto channel = header.channels().begin(); channel != header.channels().end(); ++channel)
      bytes += sizeof(float) * std::max(stored.x * stored.y, shown.x * shown.y);
  }
  if (bytes == 0) throw FileError("it has no channels");
  if (bytes > kMaxDecodedBytes)
    throw FileError(
        fmt::format("its channels unpack to more than the limit of {} GiB", kMaxDecodedBytes / kGibibyte));
  checkPlausibleSize(static_cast<double>(bytes) / sizeof(float), fileBytes);
}

void readExrPart(Imf::MultiPartInputFile& file, int index, ExrChannels& all) {
  Imf::InputPart part(file, index);
  const Imf::Header& header = part.header();
  const Imath::Box2i& data = header.dataWindow();
  const Imath::V2i size = checkedSize(data);
  ExrChannels stored;
  Imf::FrameBuffer slices;
  for (auto entry = header.channels().begin(); entry != header.channels().end(); ++entry) {
    const Imf::Channel& channel = entry.channel();
    const std::size_t width = size.x / channel.xSampling;
    ExrChannelValues& values = stored[entry.name()];
    if (channel.type == Imf::UINT) values = std::vector<std::uint32_t>();
    std::visit([&](auto& list) { list.resize(width * (size.y / channel.ySampling)); }, values);
    slices.insert(entry.name(),
                  Imf::Slice::Make(exrPixelType(values), exrChannelData(values), data, sizeof(float),
                                   sizeof(float) * width, channel.xSampling, channel.ySampling));
  }
  part.setFrameBuffer(slices);
  part.readPixels(data.min.y, data.max.y);

  for (auto& [name, values] : stored) {
    // Some programs put the part's name into its channel names. Others call the channels of every part R, G
    // and B, so those need the prefix to stay distinct.
    const bool needsPartPrefix = index > 0 && (name.find('.') == std::string::npos || all.contains(name));
    const Imf::Channel& channel = header.channels()[name];
    std::visit(
        [&](auto& list) {
          list = cropToDisplayWindow(std::move(list), channel, data, file.header(0).displayWindow());
        },
        values);
    all[needsPartPrefix ? header.name() + "." + name : name] = std::move(values);
  }
}

/// Returns the names of the channels that form a picture (RGBA, RGB, YA or Y) in a layer, or none. `layer` is
/// empty or ends in a dot.
std::vector<std::string> findPictureChannels(const ExrChannels& channels, const std::string& layer) {
  for (std::size_t count = kChannelNames.size() - 1; count > 0; --count) {
    std::vector<std::string> names;
    for (const char letter : kChannelNames[count]) {
      if (channels.contains(layer + letter)) names.push_back(layer + letter);
    }
    if (names.size() == count) return names;
  }
  return {};
}

/// Picks the picture for a file with no top-level one: the first RGB layer, or else the first channel.
std::vector<std::string> findFallbackPictureChannels(const ExrChannels& channels) {
  for (const auto& [name, values] : channels) {
    if (auto names = findPictureChannels(channels, name.substr(0, name.rfind('.') + 1)); names.size() >= 3)
      return names;
  }
  return {channels.begin()->first};
}

Image assembleExrImage(ExrChannels channels, const Imath::V2i& size) {
  std::vector<std::string> picture = findPictureChannels(channels, "");
  // A single channel is a grey picture, whatever its name. A fallback layer is copied into the picture, but
  // also stays among the named channels, so that comparisons still match it by name.
  const bool isOwnPicture = !picture.empty() || channels.size() == 1;
  if (picture.empty()) picture = findFallbackPictureChannels(channels);

  Image image{.width = size.x,
              .height = size.y,
              .channels = static_cast<int>(picture.size()),
              .samples = {},
              .recipe = {}};
  Image::Floats samples(pixelCount(image) * picture.size());
  for (std::size_t c = 0; c < picture.size(); ++c) {
    const ExrChannelValues& values = channels.at(picture[c]);
    std::visit(
        [&](const auto& list) {
          for (std::size_t i = 0; i < list.size(); ++i)
            samples[i * picture.size() + c] = static_cast<float>(list[i]);
        },
        values);
    if (isOwnPicture && exrPixelType(values) == Imf::FLOAT) channels.erase(picture[c]);
  }
  image.samples = std::move(samples);
  for (auto& [name, values] : channels) image.otherChannels.push_back({name, std::move(values)});
  return image;
}

}  // namespace

std::string encodeExr(const Image& image) {
  Imf::Header header(image.width, image.height);
  header.compression() = Imf::ZIP_COMPRESSION;
  if (!image.recipe.empty()) header.insert(kRecipeAttribute, Imf::StringAttribute(image.recipe));
  Imf::FrameBuffer slices;
  const auto add = [&](const std::string& name, Imf::PixelType type, const void* start, std::size_t step) {
    header.channels().insert(name, Imf::Channel(type));
    slices.insert(name, Imf::Slice::Make(type, start, header.dataWindow(), step, step * image.width));
  };
  std::string bytes;
  try {
    for (int c = 0; c < image.channels; ++c) {
      add({kChannelNames.at(image.channels)[c]}, Imf::FLOAT, &std::get<Image::Floats>(image.samples)[c],
          sizeof(float) * image.channels);
    }
    for (const auto& [name, values] : image.otherChannels)
      add(name, exrPixelType(values), exrChannelData(values), sizeof(float));
    MemoryWriter writer(bytes);
    Imf::OutputFile file(writer, header);
    file.setFrameBuffer(slices);
    file.writePixels(image.height);
  } catch (const Iex::BaseExc& error) {
    throw FileError(fmt::format("cannot encode the EXR image: {}", error.what()));
  }
  return bytes;
}

bool isExr(std::string_view bytes) {
  return bytes.starts_with("\x76\x2f\x31\x01");
}

std::pair<long long, long long> readExrSize(std::string_view bytes) {
  try {
    MemoryReader reader(bytes);
    const Imath::V2i size =
        checkedSize(Imf::MultiPartInputFile(reader, /*numThreads=*/0, /*reconstructChunkOffsetTable=*/false)
                        .header(0)
                        .displayWindow());
    return {size.x, size.y};
  } catch (const std::exception&) {
    return {};
  }
}

Image decodeExr(std::string_view bytes) {
  try {
    MemoryReader reader(bytes);
    Imf::MultiPartInputFile file(reader, /*numThreads=*/0, /*reconstructChunkOffsetTable=*/false);
    checkExrReadable(file, bytes.size());
    ExrChannels channels;
    for (int part = 0; part < file.parts(); ++part) readExrPart(file, part, channels);
    Image image = assembleExrImage(std::move(channels), checkedSize(file.header(0).displayWindow()));
    if (const auto* recipe = file.header(0).findTypedAttribute<Imf::StringAttribute>(kRecipeAttribute))
      image.recipe = recipe->value();
    return image;
  } catch (const Iex::BaseExc& error) {
    throw FileError(fmt::format("the EXR data is damaged or of an unsupported kind ({})", error.what()));
  }
}

}  // namespace ssao
