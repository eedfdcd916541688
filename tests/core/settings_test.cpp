// Tests the precedence of settings, and that they survive config files and recipes unchanged.
#include <fmt/format.h>
#include <rapidcheck.h>

#include "core/settings/config.h"
#include "core/settings/recipe.h"
#include "core/settings/settings.h"
#include "support/support.h"

namespace ssao::test {
namespace {

TEST(Settings, ALaterAssignmentOverridesAnEarlierOne) {
  const Settings settings = buildSettings(parse("radius=1 samples=8 preset=textbook radius=2"));
  EXPECT_EQ(settings.occlusion.radius.value, 2);
  EXPECT_EQ(settings.occlusion.samples, 8) << "every assignment overrides the preset";
  EXPECT_EQ(settings.occlusion.blur, Blur::Box);
}

TEST(Settings, TheTextbookPresetHasTheTutorialsValues) {
  EXPECT_THAT(
      recordedAssignments(buildSettings(parse("preset=textbook"))),
      testing::IsSupersetOf(parse(
          "method=ssao samples=64 kernel=hemisphere radius=0.5 bias=0.025 noise-size=4 no-range-check=false "
          "blur=box power=1 supersample=1 no-materials=true ambient=0.3 shininess=8 light=2,4,-2,0.2,0.2,0.7 "
          "attenuation=0.09,0.032 background=#000000 encoding=linear")));
}

TEST(Settings, SurviveRecipesAndConfigFilesExactly) {
  const TempFolder folder;
  CHECK_PROPERTY([&] {
    const auto fraction = [] { return *rc::gen::resize(100, rc::gen::inRange(1, 1'000'000)) / 1e6 / 3; };
    const Assignments recorded = recordedAssignments(buildSettings(
        parse(fmt::format("radius={}% bias={} eye={},-1e9,{} light=1,2,{}/0,0,0,1,1,1,{} "
                          "color=#8a40ff background={},0,1 seed={} ground={} up=-z pass=ao,lit",
                          fraction(), fraction(), fraction(), fraction(), fraction(), fraction(), fraction(),
                          *rc::gen::arbitrary<std::uint32_t>(), *rc::gen::arbitrary<bool>()))));
    const Assignments fromRecipe = parseRecipe(formatRecipe({recorded, {}, "", "", "", ""}))->settings;
    RC_ASSERT(recordedAssignments(buildSettings(fromRecipe)) == recorded);
    RC_ASSERT(recordedAssignments(
                  buildSettings(readConfig(folder.write("a.toml", formatConfig(recorded))))) == recorded);
  });
}

TEST(Config, TakesArraysAndFilesSavedOnWindows) {
  const TempFolder folder;
  const auto file = folder.write("a.toml",
                                 "\xEF\xBB\xBF# Gr\xF6\xDF"
                                 "e\r\neye = [1, 2.5, -3]\r\nsize = [64, 48]\r\npass = ['ao', "
                                 "'lit']\r\nlight = [[1, 2, 3], '4,5,6']\r\n");
  EXPECT_EQ(readConfig(file), parse("eye=1,2.5,-3 size=64,48 pass=ao,lit light=1,2,3/4,5,6"));
}

TEST(Config, AMistakeIsReportedWithItsLine) {
  const TempFolder folder;
  for (const auto& [line, cause] : {std::pair{"raduis = 1", "unknown key 'raduis'; did you mean 'radius'?"},
                                    {"noise_size = 2", "did you mean 'noise-size'?"},
                                    {"radius = nan", "radius must be a length"},
                                    {"radius = ", "not valid TOML"},
                                    {"version = 2", "upgrade"},
                                    {"asset-root = '\xF1'", "save the file as UTF-8"},
                                    {"[fov]", "must be a single value"}}) {
    const auto file = folder.write("a.toml", fmt::format("zoom = 2\n{}\n", line));
    EXPECT_THAT(errorOf([&] { readConfig(file); }),
                testing::AllOf(HasSubstr("a.toml:2: "), HasSubstr(cause)));
  }
}

TEST(Recipe, SaysWhatChanged) {
  const Recipe old = {parse("radius=0.5 blur=box"), parse("samples=64"), "a", "b", "", "llvmpipe"};
  const auto changes = [&](const Recipe& now) { return recipeChanges(formatRecipe(old), formatRecipe(now)); };
  EXPECT_THAT(changes(old), IsEmpty());
  EXPECT_THAT(changes({parse("radius=0.55 blur=box"), parse("samples=64"), "x", "y", "z", "softpipe"}),
              ElementsAre("radius 0.5 → 0.55", "the scene changed", "the shaders changed",
                          "another driver: llvmpipe → softpipe"))
      << "other triangles alone change the hash of the materials";
  EXPECT_THAT(changes({old.settings, old.resolved, "a", "y", "", "llvmpipe"}),
              ElementsAre(HasSubstr("materials")));
  EXPECT_THAT(changes({old.settings, parse("samples=32"), "a", "b", "", "llvmpipe"}),
              ElementsAre("samples 64 → 32"));
  EXPECT_THAT(recipeChanges(formatRecipe(old), "not a recipe"), IsEmpty());
}

}  // namespace
}  // namespace ssao::test
