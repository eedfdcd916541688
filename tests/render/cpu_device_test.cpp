// Tests the cpu device, mostly by comparing its pictures with those of an EGL device.

#include <fmt/format.h>
#include <map>

#include <random>

#include "core/settings/passes.h"
#include "formats/load.h"
#include "ssao/compare.h"
#include "ssao/ssao.h"
#include "support/support.h"

namespace ssao::test {
namespace {

#ifdef SSAO_EMBREE_VERSION

void expectMatchesEgl(const ModelPtr& model, const std::string& settings,
                      SampleType type = SampleType::Byte) {
  const Comparison result =
      compare(render(model, settings, type), render(model, settings + " device=cpu", type));
  EXPECT_TRUE(result.match) << settings << ": " << testing::PrintToString(result.reasons);
}

TEST(CpuDevice, HasEveryPassInBothSampleTypes) {
  const ModelPtr materials = scene("materials");
  for (const PassInfo& pass : kPasses) {
    if (pass.needsCpuDevice || pass.holdsIds()) continue;
    for (const char* view : {"supersample=2", "ground=true background=transparent encoding=linear"}) {
      for (const SampleType type : {SampleType::Byte, SampleType::Float})
        expectMatchesEgl(materials, fmt::format("size=201x133 pass={} {}", pass.name, view), type);
    }
  }
}

/// Ids always come from the cpu device. If each part has its own colour, OpenGL's albedo pass can check them.
TEST(CpuDevice, IdsSplitThePictureAsOpenGlsColoursDo) {
  Model painted = *loadModel(sourcePath("golden/scenes/swatches.glb"), {});
  editMesh(painted).colours.clear();
  for (std::size_t i = 0; i < painted.materials.size(); ++i) {
    Material& material = painted.materials[i] = Material();
    material.name = std::to_string(i);
    material.diffuse = glm::vec3(static_cast<float>(i) / 16, 1, 1);
  }
  const auto model = std::make_shared<const Model>(painted);
  const auto colourAt = [](const Image& image, int i) {
    std::array<float, 3> colour{};
    for (int c = 0; c < image.channels; ++c)
      colour.at(c) = valueAt(image, i % image.width, i / image.width, c);
    return colour;
  };
  const Image albedo = render(model, "pass=albedo", SampleType::Byte);
  for (const std::string pass : {"object-id", "material-id"}) {
    for (const SampleType type : {SampleType::Byte, SampleType::Float}) {
      const Image ids = render(model, "pass=" + pass, type);
      std::map<std::array<float, 3>, std::array<float, 3>> colourOfId;
      int wrong = 0;
      for (int i = 0; i < ids.width * ids.height; ++i)
        wrong +=
            colourOfId.emplace(colourAt(ids, i), colourAt(albedo, i)).first->second != colourAt(albedo, i)
                ? 1
                : 0;
      EXPECT_EQ(colourOfId.size(), 13) << pass << ": twelve balls and the background";
      EXPECT_LE(wrong, 4) << pass;
    }
  }
}

TEST(CpuDevice, AnUnevenLensShowsAPartOfAnEvenOne) {
  const ModelPtr room = scene("room");
  for (const std::string method : {"ssao", "rays samples=16"}) {
    const std::string view =
        "eye=5,4,6 target=0,0.6,0 radius=0.5 device=cpu supersample=3 pass=ao method=" + method;
    const Image whole = render(room, view + " size=400x400 intrinsics=600,600,200,200");
    // These have pixels that are twice as high, and start at pixel (20, 40) of `whole`.
    const Image part = render(room, view + " size=360x160 intrinsics=600,300,180,80");
    const Image shifted = render(room, view + " size=300x130 intrinsics=600,300,180,80");
    for (const Image* image : {&part, &shifted}) {
      double error = 0;
      for (int y = 0; y < image->height; ++y) {
        for (int x = 0; x < image->width; ++x) {
          const float pair = valueAt(whole, 20 + x, 40 + 2 * y) + valueAt(whole, 20 + x, 41 + 2 * y);
          error += std::abs(valueAt(*image, x, y) - pair / 2);
        }
      }
      EXPECT_LT(meanOf(*image), 0.95);
      EXPECT_LT(error / image->width / image->height, 0.015) << method;
    }
  }
}

TEST(CpuDevice, MatchesEglFromAnywhere) {
  std::mt19937 random(1);
  const std::array<ModelPtr, 3> models = {scene("room"), scene("materials"), scene("knot")};
  for (int view = 0; view < 24; ++view) {
    const auto sometimes = [&](const char* setting) { return random() % 3 == 0 ? setting : ""; };
    std::string settings = fmt::format("size=240x160 azimuth={}", random() % 360);
    settings += fmt::format(" elevation={}", static_cast<int>(random() % 120) - 40);
    for (const char* extra :
         {" ortho=true", " cull=back", " ground=true", " method=rays", " zoom=3", " eye=1,1.2,1.5"})
      settings += sometimes(extra);
    expectMatchesEgl(models.at(view % 3), settings);
  }
}

TEST(CpuDevice, TakesTheSameSideOfAnEdgeThroughASamplesCentre) {
  const ModelPtr card = modelFromText(
      "v -1 -1 0\nv 0 -1 0\nv 0 0 0\nv -1 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\nf 3 5 6 7\n");
  const std::string settings = "eye=0,0,4 target=0,0,0 size=41x41 pass=albedo";
  EXPECT_EQ(render(card, settings, SampleType::Byte).samples,
            render(card, settings + " device=cpu", SampleType::Byte).samples);
}

TEST(CpuDevice, HasVertexColoursAndFacesBackToBack) {
  expectMatchesEgl(modelFromText("v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 0 1 0\nf 1 2 3\n"), "pass=albedo");
  const ModelPtr card = modelFromText(
      "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nmtllib red.mtl blue.mtl\nusemtl blue\nf 4 3 2 1\nusemtl "
      "red\nf 1 2 3 4\n");
  for (const char* view : {"azimuth=0", "azimuth=70", "azimuth=215", "azimuth=-35 ortho=true"})
    expectMatchesEgl(card, std::string("pass=albedo ") + view);
}

TEST(CpuDevice, TheLibraryTakesItByName) {
  const Image image =
      Renderer("cpu").render(Scene(sourcePath("scenes/shapes.obj")), Options().set("size", "64x48"));
  EXPECT_THAT(image.recipe, HasSubstr(R"("renderer":"cpu, Embree )"));
  EXPECT_THROW(Renderer("cpu").render(Scene(sourcePath("scenes/plane.obj")), Options().set("method", "gtao")),
               UsageError);
}

#endif

TEST(CpuDevice, TheLibraryTakesThePresetAndEnvironmentOfTheRender) {
  const Scene shapes(sourcePath("scenes/shapes.obj"));
  const Image image = Renderer().render(shapes, Options().set("size", "64x48").set("preset", "studio"));
  EXPECT_THAT(image.recipe, HasSubstr(R"("preset":"studio")"));
  EXPECT_THAT(image.recipe, testing::Not(HasSubstr("environment")));
  EXPECT_THAT(image.recipe, testing::Not(HasSubstr(R"("frame")"))) << "the preset's own way of loading";
}

}  // namespace
}  // namespace ssao::test
