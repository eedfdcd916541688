// Tests that the public classes give the same pixels, recipes and JSON as the ssao-render program.

#include <fmt/format.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "core/base/text.h"
#include "core/platform/read_file.h"
#include "ssao/ssao.h"
#include "support/support.h"

#ifdef SSAO_EMBREE_VERSION
namespace ssao::test {
namespace {

using nlohmann::json;

class Parity : public testing::Test {
 protected:
  /// Runs the program in the test's folder, and returns the JSON that it printed.
  json runProgram(const std::string& words, std::string_view settings) {
    std::string command =
        fmt::format("cd {} && {} {}", shellQuote((folder / "").string()), shellQuote(SSAO_PROGRAM), words);
    for (const Assignment& one : parse(settings)) command += " " + formatAsFlag(one);
    EXPECT_EQ(std::system((command + " --json >printed.json").c_str()), 0) << command;
    return json::parse(readTextFile(folder / "printed.json"));
  }

  void expectSame(const Image& image, const std::string& file) {
    const Image stored = loadImage(folder / file);
    EXPECT_TRUE(image.samples == stored.samples) << file;
    EXPECT_EQ(image.recipe, stored.recipe) << file;
  }

  /// Copies a file of the source tree into the test's folder, and returns the path of the copy.
  std::filesystem::path copyIntoFolder(const std::string& source) {
    std::filesystem::path copy = folder / sourcePath(source).filename().string();
    std::filesystem::copy_file(sourcePath(source), copy);
    return copy;
  }

  TempFolder folder;
};

void expectSameCamera(const Renderer::Camera& camera, const json& lens, const json& pose) {
  EXPECT_THAT(camera.intrinsics, ElementsAre(lens["fl_x"].get<double>(), 0, lens["cx"].get<double>(), 0,
                                             lens["fl_y"].get<double>(), lens["cy"].get<double>(), 0, 0, 1));
  for (std::size_t i = 0; i < 16; ++i) {
    EXPECT_EQ(camera.cameraToWorld[i], pose["transform_matrix"][i / 4][i % 4]);
    EXPECT_EQ(camera.worldToCamera[i], pose["world_to_camera"][i / 4][i % 4]);
  }
}

TEST_F(Parity, OptionsThatChangeLoadingNeedNotBeGivenToTheScene) {
  Renderer renderer;
  for (const std::string name : {"swatches.glb", "glass.glb"}) {
    const Scene scene(copyIntoFolder("golden/scenes/" + name));
    for (const std::string given :
         {"preset=studio", "preset=textbook", "normals=flat", "exclude=*a*", "seed=1"}) {
      SCOPED_TRACE(testing::Message() << name << " " << given);
      runProgram(name + " -o a.png", "size=96x64 " + given);
      expectSame(renderer.render(scene, optionsOf("size=96x64 " + given)), "a.png");
    }
  }
}

TEST_F(Parity, ASceneKeepsItsLoadOptionsUnlessACallOverridesThem) {
  const Scene scene(copyIntoFolder("golden/scenes/glass.glb"), optionsOf("normals=flat transparency=false"));
  Renderer renderer;
  runProgram("glass.glb -o kept.png", "size=96x64 preset=studio normals=flat transparency=false");
  runProgram("glass.glb -o changed.png", "size=96x64 normals=smooth");
  std::filesystem::remove(folder / "glass.glb");
  expectSame(renderer.render(scene, optionsOf("size=96x64 preset=studio")), "kept.png");
  expectSame(renderer.render(scene, optionsOf("size=96x64 normals=smooth")), "changed.png");
  EXPECT_THAT(renderer.warnings(), IsEmpty());
}

TEST_F(Parity, ASceneKeepsItsMaterialsOnceTheirFileIsGone) {
  const std::filesystem::path materials = copyIntoFolder("scenes/room.mtl");
  const Scene scene(copyIntoFolder("scenes/room.obj"));
  runProgram("room.obj -o a.png", "size=96x64 normals=flat");
  std::filesystem::remove(materials);
  Renderer renderer;
  EXPECT_TRUE(renderer.render(scene, optionsOf("size=96x64 normals=flat")).samples ==
              loadImage(folder / "a.png").samples);
  EXPECT_THAT(renderer.warnings(), IsEmpty());
}

TEST_F(Parity, SeveralPassesInACall) {
  const Scene scene(copyIntoFolder("golden/scenes/snowman.3mf"));
  const json printed =
      runProgram("snowman.3mf -o {pass}.png", "size=96x64 pass=lit,ao,object-id")["scenes"][0];
  runProgram("snowman.3mf -o depth.exr", "size=96x64 pass=depth");
  const Renderer::View view =
      Renderer().renderPasses(scene, optionsOf("size=96x64 pass=lit,ao,object-id,depth"));
  ASSERT_EQ(view.images.size(), 4);
  for (const auto& [pass, image] : view.images) expectSame(image, pass + (pass == "depth" ? ".exr" : ".png"));
  expectSameCamera(view.camera, printed["camera"], printed["camera"]);
  EXPECT_EQ(json::parse(view.details).at("objects"), printed.at("objects"));
}

TEST_F(Parity, ViewsWithTheirCameras) {
  const Scene scene(copyIntoFolder("golden/scenes/snowman.3mf"));
  const auto expectFolder = [&](const std::string& name, const Renderer::ViewSet& set,
                                const std::string& settings) {
    const json transforms = json::parse(readTextFile(folder / name / "transforms.json"));
    std::size_t count = 0;
    Renderer().renderViews(scene, set, optionsOf(settings), [&](const Renderer::View& view) {
      expectSame(view.images.at("lit"), fmt::format("{}/lit/{}.png", name, view.name));
      expectSame(view.images.at("depth"), fmt::format("{}/depth/{}.exr", name, view.name));
      expectSameCamera(view.camera, transforms, transforms["frames"][count++]);
    });
    EXPECT_EQ(count, 3);
  };
  runProgram("views snowman.3mf --count 3 --layout sphere --jitter 4 -o spread", "size=64x48 pass=lit,depth");
  expectFolder("spread", {3, "sphere", 4}, "size=64x48 pass=lit,depth");
  runProgram("views snowman.3mf --cameras spread/transforms.json -o given", "pass=lit,depth");
  expectFolder("given", {.cameras = folder / "spread/transforms.json"}, "pass=lit,depth");

  for (const Renderer::ViewSet& wrong : {Renderer::ViewSet{0}, {1, "cube"}, {1, "orbit", -1}})
    EXPECT_THROW(Renderer().renderViews(scene, wrong, {}, [](const Renderer::View&) {}), UsageError);
}

TEST_F(Parity, Info) {
  for (const std::string name :
       {"golden/scenes/cut-outs.glb", "golden/scenes/snowman.3mf", "scenes/materials.obj"}) {
    for (const char* given : {"radius=3%", "preset=studio"}) {
      EXPECT_EQ(json::parse(Scene(sourcePath(name)).info(optionsOf(given))),
                runProgram("info " + shellQuote(sourcePath(name).string()), given));
    }
  }
}

TEST_F(Parity, ABakeAppliesItsOwnLoadOptions) {
  const Scene scene(copyIntoFolder("golden/scenes/glass.glb"));
  runProgram("bake glass.glb -o a.png", "size=32x32 exclude=[!w]*");
  expectSame(Baker().texture(scene, optionsOf("size=32x32 exclude=[!w]*")), "a.png");
}

}  // namespace
}  // namespace ssao::test
#endif
