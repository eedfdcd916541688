// Tests reading and comparing the kinds of EXR file that other programs write. OpenEXR itself writes them
// here.

#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfMultiPartOutputFile.h>
#include <ImfOutputPart.h>
#include <ImfPartType.h>
#include <ImfRgbaFile.h>
#include <ImfTiledRgbaFile.h>

#include <cmath>
#include <map>

#include "ssao/compare.h"
#include "support/support.h"
#include "workflows/compare/heat_map.h"

namespace ssao::test {
namespace {

using PixelFunction = std::function<float(int x, int y)>;
constexpr Tolerance kExact = {.levels = 0, .percent = 0, .clusterPixels = 0};

float ramp(int x, int y) {
  return static_cast<float>(x + 2 * y) / 128;
}

PixelFunction constant(float value) {
  return [value](int, int) { return value; };
}

struct ExrPart {
  std::map<std::string, PixelFunction> channels = {{"R", ramp}, {"G", ramp}, {"B", constant(0.5)}};
  std::string name = "main";
  Imath::Box2i data = {{0, 0}, {31, 31}};
  Imf::Compression compression = Imf::ZIP_COMPRESSION;
  Imf::LineOrder order = Imf::INCREASING_Y;
};

ExrPart partWith(const std::string& channel, const PixelFunction& valueOfPixel) {
  ExrPart part;
  part.channels[channel] = valueOfPixel;
  return part;
}

Image writeAndLoad(const std::vector<ExrPart>& parts) {
  const TempFolder folder;
  std::vector<Imf::Header> headers;
  for (const ExrPart& part : parts) {
    Imf::Header& header = headers.emplace_back(Imath::Box2i({0, 0}, {31, 31}), part.data);
    header.setName(part.name);
    header.setType(Imf::SCANLINEIMAGE);
    header.compression() = part.compression;
    header.lineOrder() = part.order;
    for (const auto& channel : part.channels)
      header.channels().insert(channel.first, Imf::Channel(Imf::FLOAT));
  }
  {
    Imf::MultiPartOutputFile file((folder / "a.exr").c_str(), headers.data(),
                                  static_cast<int>(headers.size()));
    for (int index = 0; index < std::ssize(parts); ++index) {
      const Imath::Box2i& data = parts[index].data;
      std::map<std::string, std::vector<float>> values;
      Imf::FrameBuffer slices;
      for (const auto& [name, valueOfPixel] : parts[index].channels) {
        for (int y = data.min.y; y <= data.max.y; ++y) {
          for (int x = data.min.x; x <= data.max.x; ++x) values[name].push_back(valueOfPixel(x, y));
        }
        slices.insert(name, Imf::Slice::Make(Imf::FLOAT, values[name].data(), data));
      }
      Imf::OutputPart out(file, index);
      out.setFrameBuffer(slices);
      out.writePixels(data.size().y + 1);
    }
  }
  return loadImage(folder / "a.exr");
}

TEST(Exr, EveryChannelIsComparedByName) {
  ExrPart near = partWith("Z", [](int x, int) { return 0.001F + static_cast<float>(x) * 1e-5F; });
  ExrPart far = partWith("Z", [](int x, int) { return 0.0011F + static_cast<float>(x) * 1e-5F; });
  near.channels["AO.Y"] = constant(1);
  far.channels["AO.Y"] = constant(0.9F);
  const Comparison both = compare(writeAndLoad({near}), writeAndLoad({far}));
  EXPECT_THAT(both.channels, ElementsAre("AO.Y", "Z"));
  EXPECT_THAT(both.reasons, testing::Contains(HasSubstr("AO.Y, Z")));
  EXPECT_EQ(valueAt(makeHeatMap(writeAndLoad({near}), writeAndLoad({far}), 2), 5, 5), 1);
  EXPECT_THAT(compare(writeAndLoad({{}}), writeAndLoad({near})).reasons,
              ElementsAre(HasSubstr("only the actual image has: AO.Y, Z")));
  EXPECT_TRUE(compare(writeAndLoad({near}), writeAndLoad({near}), kExact).match);
}

TEST(Exr, LayersAndPartsAreRead) {
  const auto layer = [](const std::string& name) {
    return writeAndLoad({{{{name + ".R", ramp}, {name + ".G", ramp}, {name + ".B", constant(0.5)}}}});
  };
  EXPECT_EQ(layer("View.Combined").samples, writeAndLoad({{}}).samples);
  EXPECT_TRUE(compare(layer("diffuse"), layer("diffuse"), kExact).match);
  EXPECT_FALSE(compare(layer("diffuse"), layer("specular")).match);

  ExrPart second;
  second.name = "glow";
  const Image before = writeAndLoad({{}, second});
  second.channels["G"] = constant(1);
  EXPECT_THAT(compare(before, writeAndLoad({{}, second})).channels, ElementsAre("glow.G"));
}

TEST(Exr, OnlyTheDisplayWindowIsCompared) {
  ExrPart corner{{{"Y", constant(1)}}};
  corner.data = {{0, 0}, {15, 15}};
  ExrPart moved = corner;
  moved.data = {{16, 16}, {31, 31}};
  ExrPart overscan{{{"Y", [](int x, int y) { return x < 16 && y < 16 ? 1.0F : 0.0F; }}}};
  overscan.data = {{-5, -7}, {40, 33}};
  EXPECT_FALSE(compare(writeAndLoad({corner}), writeAndLoad({moved})).match);
  EXPECT_TRUE(compare(writeAndLoad({corner}), writeAndLoad({overscan}), kExact).match);
}

TEST(Exr, LineOrderTilingAndCompressionAreIgnored) {
  const Image plain = writeAndLoad({{}});
  ExrPart other;
  other.order = Imf::DECREASING_Y;
  EXPECT_TRUE(compare(plain, writeAndLoad({other}), kExact).match);
  for (const auto compression :
       {Imf::NO_COMPRESSION, Imf::RLE_COMPRESSION, Imf::PIZ_COMPRESSION, Imf::PXR24_COMPRESSION,
        Imf::B44_COMPRESSION, Imf::DWAA_COMPRESSION, Imf::DWAB_COMPRESSION}) {
    other.compression = compression;
    const bool isLossy = compression >= Imf::PXR24_COMPRESSION;
    EXPECT_LE(compare(plain, writeAndLoad({other})).rmse, isLossy ? 1 : 0) << compression;
  }

  const TempFolder folder;
  std::vector<Imf::Rgba> halves;
  halves.reserve(std::size_t{32} * 32);
  for (int i = 0; i < 32 * 32; ++i) halves.emplace_back(ramp(i % 32, i / 32), ramp(i % 32, i / 32), 0.5F);
  {
    Imf::TiledRgbaOutputFile tiled((folder / "a.exr").c_str(), 32, 32, 10, 12, Imf::ONE_LEVEL);
    tiled.setFrameBuffer(halves.data(), 1, 32);
    tiled.writeTiles(0, tiled.numXTiles() - 1, 0, tiled.numYTiles() - 1);
  }
  EXPECT_TRUE(compare(plain, loadImage(folder / "a.exr"), kExact).match);
}

TEST(Exr, NoToleranceAllowsANewNanOrInfinity) {
  for (const char* channel : {"G", "Z"}) {
    for (const float bad : {NAN, INFINITY}) {
      const Image spoiled =
          writeAndLoad({partWith(channel, [&](int x, int y) { return x == 3 && y == 4 ? bad : 0.5F; })});
      const Comparison result =
          compare(writeAndLoad({partWith(channel, constant(0.5))}), spoiled, {255, 100, 64});
      EXPECT_FALSE(result.match);
      EXPECT_EQ(result.nonFinitePixels, 1U);
      EXPECT_TRUE(compare(spoiled, spoiled, kExact).match);
    }
  }
}

TEST(Exr, IdsSurviveAndCompareExactly) {
  const TempFolder folder;
  const auto withId = [&](std::uint32_t id) {
    saveImage({1, 1, 1, Image::Floats{0}, {}, {{"id", std::vector{id}}}}, folder / "a.exr");
    return loadImage(folder / "a.exr");
  };
  EXPECT_FALSE(compare(withId(4000000000), withId(4000000001)).match);
  EXPECT_TRUE(compare(withId(4000000001), withId(4000000001), kExact).match);
}

}  // namespace
}  // namespace ssao::test
