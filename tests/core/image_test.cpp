// Tests writing and reading image files, including damaged ones.

#include <rapidcheck.h>

#include <array>
#include <random>

#include "core/image/decode.h"
#include "core/image/png.h"
#include "core/platform/read_file.h"
#include "support/support.h"

#define STB_IMAGE_WRITE_STATIC
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb_image_write.h>

namespace ssao::test {
namespace {

template <typename Samples>
void expectRoundTrips(const char* name) {
  const TempFolder folder;
  CHECK_PROPERTY([&] {
    Image image{*rc::gen::inRange(1, 20),
                *rc::gen::inRange(1, 40),
                *rc::gen::resize(100, rc::gen::inRange(1, 5)),
                {},
                R"({"a":1})"};
    image.samples = *rc::gen::container<Samples>(image.width * image.height * image.channels,
                                                 rc::gen::arbitrary<typename Samples::value_type>());
    saveImage(image, folder / name);
    const Image read = loadImage(folder / name);
    RC_ASSERT(read.width == image.width && read.channels == image.channels && read.samples == image.samples &&
              read.recipe == image.recipe);
  });
}

TEST(Png, RoundTrips) {
  expectRoundTrips<Image::Bytes>("a.png");
}

TEST(Exr, RoundTrips) {
  expectRoundTrips<Image::Floats>("a.EXR");
}

TEST(Png, FastDecoderReadsEveryFilterAndRejectsTruncatedData) {
  CHECK_PROPERTY([] {
    const auto below = [](int end) { return *rc::gen::resize(100, rc::gen::inRange(0, end)); };
    const glm::ivec3 size(1 + below(12), 1 + below(70), 1 + below(4));
    const auto pixels = *rc::gen::container<Image::Bytes>(static_cast<std::size_t>(size.x) * size.y * size.z,
                                                          rc::gen::arbitrary<std::uint8_t>());
    std::string file;
    stbi_write_force_png_filter = below(5);
    stbi_write_png_to_func(
        [](void* bytes, void* data, int count) {
          static_cast<std::string*>(bytes)->append(static_cast<const char*>(data), count);
        },
        &file, size.x, size.y, size.z, pixels.data(), 0);
    stbi_write_force_png_filter = -1;
    PngChunks chunks = readPngChunks(file).value();
    const std::string_view data = chunks.data.at(0);
    const std::size_t cut = below(static_cast<int>(data.size()));
    chunks.data = {data.substr(0, cut), {}, data.substr(cut)};
    RC_ASSERT(std::get<Image::Bytes>(decodeSimplePng(chunks).value().samples) == pixels);
    chunks.data = {data.substr(0, cut / 4)};
    RC_ASSERT(!decodeSimplePng(chunks));
  });
}

TEST(Png, NoiseOfManyStripsRoundTrips) {
  std::mt19937 random(1);
  Image::Bytes noise(std::size_t{700} * 500 * 3);
  for (std::uint8_t& value : noise) value = random();
  const std::string file = encodePng({700, 500, 3, noise, {}});
  PngChunks chunks = readPngChunks(file).value();
  chunks.header = {};  // Without a header, decodePng() falls back to stb_image.
  EXPECT_EQ(std::get<Image::Bytes>(decodePng(file, chunks).samples), noise);
}

TEST(Png, IsNoLargerThanStbImageWrite) {
  const ModelPtr room = scene("room");
  for (const char* settings : {"", "pass=ao", "pass=ao-raw", "pass=normal", "pass=albedo",
                               "ground=true background=transparent", kRoomView}) {
    const Image image = render(room, std::string("size=960x540 ") + settings, SampleType::Byte);
    int stock = 0;
    std::free(stbi_write_png_to_mem(std::get<Image::Bytes>(image.samples).data(), 0, image.width,
                                    image.height, image.channels, &stock));
    EXPECT_LE(encodePng(image).size(), static_cast<std::size_t>(stock)) << settings;
  }
}

TEST(ImageFile, DamageIsAnError) {
  const TempFolder folder;
  for (const char* name : {"a.png", "a.exr"}) {
    saveImage(render(scene("shapes"), "size=32x32"), folder / name);
    const FileBytes bytes = readFile(folder / name, kMebibyte);
    for (const std::size_t kept : {std::size_t{3}, std::size_t{40}, bytes.size() / 2, bytes.size() - 1}) {
      EXPECT_THAT(errorOf([&] { loadImage(folder.write("cut", view(bytes).substr(0, kept))); }),
                  HasSubstr("cannot read"))
          << name << kept;
    }
  }
  EXPECT_THROW(saveImage({2, 2, 3, Image::Bytes(5), {}}, folder / "b.png"), UsageError);
}

TEST(ImageFile, EveryTruncationOfATextureIsNoticed) {
  std::mt19937 random(1);
  std::vector<std::uint8_t> pixels(std::size_t{12} * 9 * 3);
  for (std::uint8_t& value : pixels) value = random() % 4 * 80;
  const auto collect = [](void* bytes, void* data, int count) {
    static_cast<std::string*>(bytes)->append(static_cast<const char*>(data), count);
  };
  std::array<std::string, 5> files;
  stbi_write_png_to_func(collect, files.data(), 12, 9, 3, pixels.data(), 0);
  stbi_write_jpg_to_func(collect, &files[1], 12, 9, 3, pixels.data(), 90);
  stbi_write_bmp_to_func(collect, &files[2], 12, 9, 3, pixels.data());
  stbi_write_tga_to_func(collect, &files[3], 12, 9, 3, pixels.data());
  stbi_write_tga_with_rle = 0;
  stbi_write_tga_to_func(collect, &files[4], 12, 9, 3, pixels.data());
  for (const std::string& file : files) {
    EXPECT_EQ(decodeRgba(file).width, 12);
    for (std::size_t kept = 0; kept < file.size(); ++kept)
      ASSERT_THROW(decodeRgba(file.substr(0, kept)), FileError) << kept << " of " << file.size();
  }
}

TEST(ImageFile, SavingNeverOverwritesAModel) {
  const TempFolder folder;
  EXPECT_THROW(saveImage({1, 1, 1, Image::Bytes(1), {}}, folder.write("keep.PLY", "ply")), UsageError);
  EXPECT_EQ(view(readFile(folder / "keep.PLY", kMebibyte)), "ply");
}

}  // namespace
}  // namespace ssao::test
