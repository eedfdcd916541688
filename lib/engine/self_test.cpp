#include "engine/self_test.h"

#include <numbers>

#include "core/base/failure.h"
#include "core/image/pixels.h"
#include "core/image/png.h"
#include "formats/load.h"
#include "render/pipeline/devices.h"

namespace ssao {
namespace {

/// Returns a chequerboard texture. With `isCutOut`, its dark squares are transparent.
TextureMap chequerMap(bool isCutOut) {
  Image image = blankImage(32, 32, 4);
  for (int i = 0; i < 32 * 32; ++i) {
    const bool isDark = (i % 32 / 8 + i / 32 / 8) % 2 == 0;
    const glm::u8vec4 colour =
        isDark ? glm::u8vec4(40, 90, 160, isCutOut ? 0 : 255) : glm::u8vec4(230, 200, 120, 255);
    std::copy_n(&colour.r, 4, bytesAt(image, i % 32, i / 32));
  }
  TextureMap map;
  map.name = "chequerboard";
  map.embedded = std::make_shared<const std::string>(encodePng(image));
  return map;
}

/// Adds a grid of `steps` by `steps` quads. `positionAt` maps UVs from 0 to 1 to positions.
template <typename PositionAt>
void addPatch(Asset& scene, Material material, std::uint32_t steps, const PositionAt& positionAt) {
  Polygons& polygons = scene.polygons;
  polygons.setState(static_cast<std::uint32_t>(scene.materials.size()), kSmoothingUnset, 0);
  scene.materials.push_back(std::move(material));
  for (std::uint32_t y = 0; y <= steps; ++y) {
    for (std::uint32_t x = 0; x <= steps; ++x) {
      const auto vertex = static_cast<std::uint32_t>(polygons.positions.size());
      const glm::dvec2 uv = glm::dvec2(x, y) / static_cast<double>(steps);
      polygons.positions.push_back(positionAt(uv));
      polygons.texcoords.emplace_back(uv);
      if (x == 0 || y == 0) continue;
      polygons.corners.position.insert(
          polygons.corners.position.end(),
          {vertex - steps - 2, vertex - steps - 1, vertex, vertex - steps - 2, vertex, vertex - 1});
    }
  }
  polygons.corners.texcoord = polygons.corners.position;
}

/// Returns a scene with a textured floor, a coplanar mat on it, a ball, and a screen with holes.
Asset testScene() {
  Asset scene;
  Material floor;
  floor.colourMap = chequerMap(/*isCutOut=*/false);
  addPatch(scene, floor, 1, [](glm::dvec2 uv) { return glm::dvec3(4 * uv.x - 2, 0, 2 - 4 * uv.y); });
  Material plain;
  plain.diffuse = {0.7, 0.1, 0.1};
  addPatch(scene, plain, 1, [](glm::dvec2 uv) { return glm::dvec3(0.7 + uv.x, 0, 1.7 - uv.y); });
  plain.diffuse = {0.8, 0.8, 0.8};
  addPatch(scene, plain, 24, [](glm::dvec2 uv) {
    const glm::dvec2 angles = uv * glm::dvec2(2, 1) * std::numbers::pi;
    return 0.8 * glm::dvec3(std::sin(angles.x) * std::sin(angles.y), 1 - std::cos(angles.y),
                            std::cos(angles.x) * std::sin(angles.y));
  });
  Material screen;
  screen.colourMap = chequerMap(/*isCutOut=*/true);
  screen.alphaMode = AlphaMode::Mask;
  addPatch(scene, screen, 1, [](glm::dvec2 uv) { return glm::dvec3(3 * uv.x - 1.5, 2 * uv.y, -1); });
  return scene;
}

}  // namespace

std::vector<SelfTestResult> runSelfTest(const EngineOptions& options) {
  const std::vector<std::pair<std::string, Assignments>> cases = {
      {"depth", {{"pass", "depth"}}},
      {"normal", {{"pass", "normal"}}},
      {"albedo", {{"pass", "albedo"}}},
      {"ao", {{"pass", "ao"}}},
      {"lit", {}},
      {"lit, with a ground and the box blur", {{"ground", "true"}, {"blur", "box"}}},
      {"lit, orthographic", {{"ortho", "true"}}}};
  const auto model = buildModel(testScene(), {});
  Engine reference({kCpuDevice});
  Engine tested(options);
  const auto render = [&](Engine& engine, const Assignments& given) {
    const Settings settings = buildSettings(Assignments{{"size", "480x360"}} + given);
    return engine.render(model, engine.plan(*model, settings), settings.output.passes[0], SampleType::Byte)
        .image;
  };
  std::vector<SelfTestResult> results;
  for (const auto& [name, given] : cases) {
    SelfTestResult& result = results.emplace_back(SelfTestResult{name});
    const Image expected = render(reference, given);
    const Assignments inGlsl = given + Assignments{{"backend", "gl"}};
    if (const auto failure =
            catchFailure([&] { result.comparison = compare(expected, render(tested, inGlsl)); }))
      result.failure = failure->message;
  }
  return results;
}

}  // namespace ssao
