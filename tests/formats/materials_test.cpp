// Tests reading MTL materials, and finding and decoding their textures.

#include <fmt/format.h>
#include <sys/stat.h>

#include "formats/load.h"
#include "scene/materials/sampling.h"
#include "support/support.h"

namespace ssao::test {
namespace {

using namespace std::string_literals;
namespace fs = std::filesystem;

class Materials : public testing::Test {
 protected:
  ModelPtr load(const std::string& mtl, const std::string& header = "mtllib a.mtl\nusemtl a\n") {
    folder.write("in/a.mtl", mtl);
    return loadModel(
        folder.write(
            "in/a.obj",
            header +
                "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n"),
        settings);
  }

  Material material(const std::string& statements) {
    return load("newmtl a\n" + statements + "\n")->materials.at(1);
  }

  void writeImage(const std::string& name, int channels = 1, const Image::Bytes& twoPixels = {0, 255}) {
    saveImage({2, 1, channels, twoPixels, {}}, folder / name);
  }

  TempFolder folder;
  LoadSettings settings;
};

TEST_F(Materials, KdIsReadInEverySpelling) {
  for (const char* line : {"Kd 1 0.5 0", "KD\t1,0 0,5 0,0", "kd 1, 0.5, 0 # orange", "Kd 1 \\\n 0.5 0",
                           "Kd 255 127.5 0", "Kd 1 .5 0\rd 0\rTr 1"}) {
    EXPECT_EQ(material(line).diffuse, glm::vec3(1, 0.5, 0)) << line;
  }
  EXPECT_EQ(material("Kd 2 1 0.5").diffuse, glm::vec3(1, 1, 0.5));
  EXPECT_FALSE(material("Kd 0 0 0\nmap_Kd lost.png").diffuse) << "it must not turn black";
  EXPECT_EQ(material("Kd 0,5").diffuse, glm::vec3(0.5));
  EXPECT_EQ(load("\xFF\xFEn\0e\0w\0m\0t\0l\0 \0a\0\n\0K\0d\0 \0\x31\0"s)->materials[1].diffuse, glm::vec3(1));
  EXPECT_THAT(load("newmtl a\nKd red\n")->warnings, ElementsAre(HasSubstr("line 2: 'red' is not a number")));
}

TEST_F(Materials, NamesMatchAcrossEncodingsAndFiles) {
  EXPECT_TRUE(load("newmtl gr\xFCn\nKd 0 1 0\n", "mtllib a.mtl\nusemtl grün\n")->materials[1].diffuse);
  EXPECT_EQ(load("newmtl Material #1\nKd 0\nnewmtl Material #2\nKd 1\n", "mtllib a.mtl\nusemtl Material #2\n")
                ->materials[1]
                .diffuse,
            glm::vec3(1));
  folder.write("in/voilà b.mtl", "newmtl b\nKd 1\n");
  for (const char* line : {"mtllib a.mtl voilà b.mtl", R"(mtllib "a.mtl" "voilà b.mtl")",
                           "mtllib a.mtl\nMTLLIB VOILÀ\\ B.mtl # c"}) {
    EXPECT_TRUE(load("", line + "\nusemtl b\n"s)->materials[1].diffuse) << line;
  }
}

TEST_F(Materials, TexturesAreFoundByPathsFromOtherMachines) {
  for (const auto& [onDisk, written] : {std::pair{"Maps/Wood 1.png", "maps\\\\WOOD 1.PNG"},
                                        {"tür.png", "t\xFCr.png"},
                                        {"стена.png", "\xF1\xF2\xE5\xED\xE0.png"},
                                        {"表.png", "\x95\x5C.png"},
                                        {"deep/x.png", "D:\\art\\deep\\x.png"},
                                        {"y.png", "/home/artist/y.png"},
                                        {"textures/z.png", "z.png"},
                                        {"a b.png", "file:///a%20b.png"},
                                        {"n #2.png", "n #2.png"},
                                        {"c.png", "'c.png' # note"},
                                        {"w -s copy.png", "w -s copy.png"},
                                        {"1.png", "-s 2 1.png"}}) {
    writeImage("in/"s + onDisk);
    const Material found = material("map_Kd "s + written);
    ASSERT_TRUE(found.colourMap.texture) << written;
    EXPECT_TRUE(fs::equivalent(found.colourMap.texture->file, folder / "in" / onDisk));
  }
}

TEST_F(Materials, MapOptionsMayComeBeforeOrAfterTheFileName) {
  writeImage("in/t.png");
  for (const char* line :
       {"map_Kd -s 2 3 1 -o 0.5 0 0 -clamp on t.png", "map_Kd t.png -O 0,5 -s 2 3 -clamp ON # c",
        "map_kd -bm 1 -blendu off -mm 0 1 -s 2 3 -clamp on t.png -o 0.5"}) {
    const TextureMap map = material(line).colourMap;
    EXPECT_TRUE(map.texture && map.wrap[0] == Wrap::Clamp && map.scale == glm::vec2(2, 3) &&
                map.offset == glm::vec2(0.5, 0))
        << line;
  }
}

TEST_F(Materials, ScaleOffsetAndClampAffectTheImage) {
  writeImage("in/t.png");
  const auto stripes = [&](const std::string& options) {
    const Image image = render(load("newmtl a\nmap_Kd " + options + " t.png\n"),
                               "pass=albedo eye=0.5,0.5,0.5 target=0.5,0.5,0 fov=90 size=4x4");
    std::string seen;
    for (int x = 0; x < 4; ++x) seen += valueAt(image, x, 2) > 0.5 ? 'W' : 'b';
    return seen;
  };
  EXPECT_EQ(stripes(""), "bbWW");
  EXPECT_EQ(stripes("-s 2 1"), "bWbW");
  EXPECT_EQ(stripes("-o 0.5"), "WWbb");
  EXPECT_EQ(stripes("-s 2 1 -clamp on"), "bWWW");
}

TEST_F(Materials, CutOutsComeFromAlphaOrMapDButNeverRemoveTheWholeSurface) {
  writeImage("in/mask.png");
  writeImage("in/alpha.png", 4, {9, 9, 9, 0, 9, 9, 9, 255});
  writeImage("in/unused-alpha.png", 4, {9, 9, 9, 0, 9, 9, 9, 0});
  for (const char* line :
       {"map_d mask.png", "map_d alpha.png", "map_Kd alpha.png", "map_Kd alpha.png\nmap_d absent.png"}) {
    const Material cut = material(line);
    ASSERT_NE(cut.cutOutMap(), nullptr) << line;
    EXPECT_TRUE(sampleAlpha(*cut.cutOutMap(), {0.25, 0.5}) < 0.5F &&
                sampleAlpha(*cut.cutOutMap(), {-0.25, 0.5}) >= 0.5F);
    const Image depth =
        render(load("newmtl a\n"s + line), "pass=depth eye=0.5,0.5,0.5 target=0.5,0.5,0 fov=90 size=4x4");
    EXPECT_TRUE(valueAt(depth, 1, 1) == 0 && valueAt(depth, 2, 1) > 0) << line;
  }
  for (const char* line :
       {"map_Kd mask.png", "map_Kd unused-alpha.png", "map_d unused-alpha.png", "d 0\nTr 1"}) {
    EXPECT_EQ(material(line).cutOutMap(), nullptr) << line;
  }
}

TEST_F(Materials, AMissingOrBrokenFileGivesOneWarning) {
  folder.write("in/broken.png", "\x89PNG\r\n\x1a\nand then nothing");
  folder.write("in/huge.tga", "\0\0\2\0\0\0\0\0\0\0\0\0\xff\xff\xff\xff\x18\0"s);
  ASSERT_EQ(mkfifo((folder / "in/pipe.png").c_str(), 0600), 0);
  for (const auto& [name, cause] : {std::pair{"absent.png", "not found"},
                                    {"broken.png", "damaged"},
                                    {"huge.tga", "limit of 16384"},
                                    {"pipe.png", "not a regular file"},
                                    {"/dev/zero", "not a regular file"}}) {
    const ModelPtr model = load("newmtl a\nKd 1 0 0\nmap_Kd "s + name);
    EXPECT_THAT(model->warnings, ElementsAre(HasSubstr(cause)));
    EXPECT_TRUE(model->materials[1].diffuse && !model->materials[1].colourMap.texture);
  }
  EXPECT_THAT(load("version https://git-lfs.github.com/spec/v1\n")->warnings, ElementsAre(HasSubstr("LFS")));
  settings.strict = true;
  EXPECT_THAT(errorOf([&] { load("newmtl other\n"); }),
              testing::AllOf(HasSubstr("'a' is not defined"), HasSubstr("--strict")));
}

TEST_F(Materials, TheAssetRootConfinesEveryLookUp) {
  writeImage("secret/s.png");
  writeImage("in-too/s.png");
  writeImage("in/sub/own.png");
  fs::create_symlink(folder / "secret/s.png", folder / "in/link.png");
  fs::create_directory_symlink(folder / "secret", folder / "in/door");
  fs::create_symlink("sub/own.png", folder / "in/inner.png");
  const std::vector<std::string> outside = {"../secret/s.png", "..\\SECRET\\s.png", "../in-too/s.png",
                                            "link.png",        "door/s.png",        folder / "secret/s.png"};
  for (const std::string& name : outside) EXPECT_TRUE(material("map_Kd " + name).colourMap.texture) << name;
  settings.assetRoot = folder / "in";
  for (const std::string& name : outside) {
    EXPECT_THAT(load("newmtl a\nmap_Kd " + name)->warnings, ElementsAre(HasSubstr("inside the asset root")))
        << name;
  }
  for (const std::string& name : {"inner.png"s, "../in/sub/own.png"s, (folder / "in/sub/own.png").string()}) {
    EXPECT_TRUE(material("map_Kd " + name).colourMap.texture) << name;
  }
}

TEST_F(Materials, TgaAndBmpAreRead) {
  folder.write("in/t.tga", "\0\0\2\0\0\0\0\0\0\0\0\0\1\0\1\0\x18\0\x30\x20\x10"s);
  folder.write("in/t.bmp", "BM\x1e\0\0\0\0\0\0\0\x1a\0\0\0\x0c\0\0\0\1\0\1\0\1\0\x18\0\x30\x20\x10\0"s);
  for (const char* line : {"map_Kd t.tga", "map_Kd t.bmp"}) {
    const auto texture = material(line).colourMap.texture;
    ASSERT_TRUE(texture) << line;
    EXPECT_THAT(std::get<Image::Bytes>(texture->image.samples), ElementsAre(0x10, 0x20, 0x30, 255));
  }
}

TEST_F(Materials, JpegIsRead) {
  const auto texture =
      material("map_Kd " + sourcePath("tests/formats/orange.jpg").string()).colourMap.texture;
  ASSERT_TRUE(texture);
  EXPECT_NEAR(valueAt(texture->image, 3, 3, 0) * 255, 255, 3);
  EXPECT_NEAR(valueAt(texture->image, 3, 3, 1) * 255, 128, 3);
}

TEST_F(Materials, AFourthChannelCutsOutOnlyIfDeclaredAsAlphaOrUsedAsMapD) {
  const auto tga = [](char alphaBits) {
    return fmt::format("{}{}{}", "\0\0\2\0\0\0\0\0\0\0\0\0\2\0\1\0\x20"s, alphaBits, "\1\2\3\0\1\2\3\xFF"s);
  };
  folder.write("in/declared.tga", tga(8));
  folder.write("in/padded.tga", tga(0));
  EXPECT_NE(material("map_Kd declared.tga").cutOutMap(), nullptr);
  EXPECT_EQ(material("map_Kd padded.tga").cutOutMap(), nullptr);
  EXPECT_NE(material("map_Kd padded.tga\nmap_d padded.tga").cutOutMap(), nullptr);
}

TEST_F(Materials, AssetsAreFoundWithoutLoadingTheModel) {
  writeImage("in/maps/a.png");
  writeImage("in/unused.png");
  const ModelPtr model = load("newmtl a\nmap_Kd A.PNG\nnewmtl b\nmap_Kd unused.png\n",
                              "# mtllib no\r MTLLIB a.mtl\r\nusemtl a\n");
  const fs::path& file = model->files.at(0);
  EXPECT_THAT(findAssets(view(readModelFile(file)), file, {}),
              ElementsAre(model->files.at(1), model->files.at(2)));
}

}  // namespace
}  // namespace ssao::test
