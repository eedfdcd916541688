// Tests that the Engine's stage cache reuses exactly the stages that a change of settings leaves valid.

#include "engine/engine.h"

#include "core/base/embedded.h"
#include "core/settings/table.h"
#include "support/support.h"

namespace ssao::test {
namespace {

/// Returns valid values of a setting that differ from the one in `base`, using only the setting's row of the
/// table.
std::vector<std::string> otherValues(const Setting& setting, const Settings& base) {
  const bool isChoice = !setting.syntax.choices.empty();
  const std::vector<std::string> guesses = {"true",    "2",     "3", "0.3",         "0.3,0.4,0.5",
                                            "0.3,0.4", "40x30", ".", "60,50,20,10", "1,0,0,0,0,1,0,1,0,0,1,9",
                                            "y=50%"};
  if (setting.syntax.kind == ValueKind::Environment) return {"overcast", "none"};
  std::vector<std::string> values;
  for (const std::string& value : isChoice ? setting.syntax.choices : guesses) {
    Settings changed = base;
    if (!setting.tryParse(changed, value) || setting.format(changed) == setting.format(base)) continue;
#ifndef SSAO_EMBREE_VERSION
    if (value == "rays" || value == "studio" || value == "photo") continue;
#endif
    // These passes move to the cpu device, which reuses nothing from OpenGL.
    if (passInfo(changed.output.passes[0]).needsCpuDevice || needsTriangleIds(changed.output.passes[0]))
      continue;
    // The path method loads more of each material, but a sweep sorts by the stage that the other methods
    // reach.
    if (value == "path") continue;
    values.push_back(value);
    if (!isChoice) break;
  }
  return values;
}

Rendering renderWith(Engine& engine, const ModelPtr& model, const Settings& settings) {
  return engine.render(model, engine.plan(*model, settings), settings.output.passes[0], SampleType::Byte);
}

Stage firstStageRun(const Settings& before, const Settings& after, const StageTimes& times) {
  if (before.load != after.load) return Stage::Load;
  if (times.geometry > 0) return Stage::Raster;
  if (times.occlusion > 0) return Stage::Occlusion;
  return times.blur > 0 ? Stage::Blur : Stage::Shading;
}

TEST(Engine, EverySettingReachesTheStageThatTheTableGives) {
  Model withCamera = *scene("shapes");
  withCamera.cameras = {{0, "true", "", {0, 1, 9}, {0, 0, -1}, {0, 1, 0}, false, 0.4}};
  const auto shapes = std::make_shared<const Model>(withCamera);
  Engine engine;
  Engine fresh;
  const TempFolder folder;
  const std::string ownShaders =
      folder.write("geometry.vert", std::string(embeddedFiles().at("geometry.vert")) + "// Edited.\n")
          .parent_path();
  for (const Setting& setting : settingsTable()) {
    SCOPED_TRACE(setting.name);
    if (setting.name == "denoiser") continue;  // It needs an optional library, so test_oidn.py checks this.
    const bool namesShaders = setting.name == "shader-dir";
#ifndef SSAO_EMBREE_VERSION
    if (setting.addedAfterFirstRelease) continue;
#endif
    // The newer settings take effect only with an environment map, on the cpu device.
    const Assignments given = parse(setting.name == "file-lights" ? "size=48x32 method=path"
                                    : setting.addedAfterFirstRelease && !namesShaders
                                        ? "size=48x32 environment=studio method=rays ground=true"
                                        : "size=48x32");
    const Settings base = buildSettings(given);
    Stage first = Stage::Shading;
    const std::vector<std::string> values =
        namesShaders ? std::vector{ownShaders} : otherValues(setting, base);
    ASSERT_THAT(values, testing::Not(IsEmpty()));
    for (const std::string& value : values) {
      const Settings changed = buildSettings(given + Assignments{{setting.name, value}});
      renderWith(engine, shapes, base);
      const Rendering reusing = renderWith(engine, shapes, changed);
      // Nothing is reused for another Model object, even an equal one.
      EXPECT_EQ(reusing.image.samples,
                renderWith(fresh, std::make_shared<Model>(*shapes), changed).image.samples)
          << value;
      first = std::min(first, firstStageRun(base, changed, reusing.times));
    }
    EXPECT_EQ(first, setting.stage == Stage::View ? Stage::Raster : setting.stage);
  }
}

TEST(Engine, TheOcclusionCostExcludesCompilingAndIncludesCachedStages) {
  const ModelPtr shapes = scene("shapes");
  Engine engine;
  engine.excludeCompileTimeFromCosts(true);
  const auto run = [&](const std::string& settings) {
    return renderWith(engine, shapes, buildSettings(parse("size=48x32 blur=none " + settings)));
  };
  run("pass=depth");
  const Rendering compiling = run("backend=gl");
  const double geometry = run("pass=depth").occlusionCost;
  EXPECT_LT(compiling.occlusionCost - geometry, compiling.times.occlusion);
#ifdef SSAO_EMBREE_VERSION
  run("method=rays");
  const Rendering later = run("method=rays seed=2");
  EXPECT_GT(later.occlusionCost - geometry, later.times.occlusion) << "it must include the BVH";
#endif
}

}  // namespace
}  // namespace ssao::test
