// Tests scenes that are made from other scenes, against one mesh that holds the same triangles.

#include <glm/ext/matrix_transform.hpp>
#include <numbers>
#include <random>

#include "core/base/embedded.h"
#include "ssao/ssao.h"
#include "support/support.h"

namespace ssao::test {
namespace {

/// Returns a lopsided torus, which has no mirror symmetry.
MeshArrays makeLopsidedTorus() {
  constexpr std::uint32_t kSteps = 24;
  MeshArrays mesh;
  for (std::uint32_t i = 0; i < kSteps * kSteps; ++i) {
    const std::uint32_t row = i / kSteps;
    const std::uint32_t column = i % kSteps;
    const glm::vec2 angles = glm::vec2(row, column) * (2 * std::numbers::pi_v<float> / kSteps);
    const float tube = 0.3F + 0.1F * std::sin(angles.x + 1);
    const float radius = 1 + tube * std::cos(angles.y);
    mesh.positions.insert(mesh.positions.end(), {radius * std::cos(angles.x), -tube * std::sin(angles.y),
                                                 radius * std::sin(angles.x)});
    const auto at = [&](std::uint32_t down, std::uint32_t right) {
      return (row + down) % kSteps * kSteps + (column + right) % kSteps;
    };
    mesh.indices.insert(mesh.indices.end(), {at(0, 0), at(1, 0), at(1, 1), at(0, 0), at(1, 1), at(0, 1)});
  }
  return mesh;
}

Instance::Pose toRowMajor(const glm::dmat4& matrix) {
  Instance::Pose pose{};
  for (int i = 0; i < 16; ++i) pose.at(i) = matrix[i % 4][i / 4];
  return pose;
}

void appendTransformed(const MeshArrays& part, const glm::dmat4& pose, MeshArrays& whole) {
  const auto first = static_cast<std::uint32_t>(whole.positions.size() / 3);
  for (std::size_t i = 0; i < part.positions.size(); i += 3) {
    const glm::vec3 moved =
        pose * glm::dvec4(part.positions[i], part.positions[i + 1], part.positions[i + 2], 1);
    whole.positions.insert(whole.positions.end(), {moved.x, moved.y, moved.z});
  }
  const std::size_t swap = glm::determinant(pose) < 0 ? 1 : 0;
  for (std::size_t i = 0; i < part.indices.size(); i += 3) {
    for (const std::size_t corner : {i, i + 1 + swap, i + 2 - swap})
      whole.indices.push_back(first + part.indices[corner]);
  }
}

glm::dmat4 makeRandomPose(std::mt19937& dice, int place) {
  std::uniform_real_distribution<double> unit(-1, 1);
  const glm::dvec3 axis = {unit(dice), unit(dice), 1.5};
  const double scale = 1 + 0.4 * unit(dice);
  const glm::dmat4 moved = glm::translate(glm::dmat4(1), {1.9 * place, unit(dice), unit(dice)});
  return glm::scale(glm::rotate(moved, 3 * unit(dice), axis),
                    {place % 2 == 0 ? scale : -scale, scale, scale});
}

/// Returns settings for every method and device that this build has. Shadows select the cpu device.
std::vector<std::string> waysToRender() {
  std::vector<std::string> ways = {"pass=lit cull=back", "pass=normal", "pass=ao method=gtao"};
#ifdef SSAO_EMBREE_VERSION
  ways.insert(ways.end(), {"shadows=true cull=back ground=true", "method=rays pass=ao", "preset=studio"});
#endif
  return ways;
}

constexpr const char* kSmallFrame = " size=96x64 supersample=2 radius=1 eye=2,4,8 target=2,0,0";

TEST(Compose, InstancesLookLikeOneMeshOfTheSameTriangles) {
  const MeshArrays torus = makeLopsidedTorus();
  const Scene part = Scene::fromArrays(torus);
  Renderer renderer;
  for (unsigned seed = 0; seed < 3; ++seed) {
    std::mt19937 dice(seed);
    std::vector<Instance> instances;
    MeshArrays whole;
    for (int place = 0; place < 3; ++place) {
      const glm::dmat4 pose = makeRandomPose(dice, place);
      instances.emplace_back(part, toRowMajor(pose));
      appendTransformed(torus, pose, whole);
    }
    const Scene composed = Scene::compose(instances);
    const Scene merged = Scene::fromArrays(whole);
    for (const std::string& way : waysToRender()) {
      const Options options = optionsOf(way + kSmallFrame);
      EXPECT_LT(fractionBeyond(renderer.render(merged, options), renderer.render(composed, options), 12),
                0.01)
          << way << ", seed " << seed;
    }
  }
}

TEST(Compose, AUsersVertexShaderGetsPositionsInModelSpace) {
  std::string shader(embeddedFiles().at("geometry.vert"));
  const std::string usual = "vec4(aPosition, 1.0)";
  shader.replace(shader.find(usual), usual.size(), "vec4(aPosition * vec3(1, 3, 1), 1.0)");
  const TempFolder folder;
  const Options options =
      optionsOf(std::string("pass=normal") + kSmallFrame)
          .set("shader-dir", folder.write("geometry.vert", shader).parent_path().string());
  const MeshArrays torus = makeLopsidedTorus();
  const glm::dmat4 pose = glm::rotate(glm::translate(glm::dmat4(1), {2, 0, 0}), 1.0, {1, 0, 0});
  MeshArrays whole;
  appendTransformed(torus, pose, whole);
  Renderer renderer;
  const Image composed =
      renderer.render(Scene::compose({{Scene::fromArrays(torus), toRowMajor(pose)}}), options);
  EXPECT_LT(fractionBeyond(renderer.render(Scene::fromArrays(whole), options), composed, 12), 0.01);
}

TEST(Compose, AnOverrideChangesOnlyItsOwnInstance) {
  const Scene part = Scene::fromArrays(makeLopsidedTorus());
  const Instance::Pose right = toRowMajor(glm::translate(glm::dmat4(1), {4, 0, 0}));
  Renderer renderer;
  const Options albedo = optionsOf("pass=albedo size=80x40 ortho=true elevation=80 azimuth=0");
  const Image plain = renderer.render(Scene::compose({part, {part, right}}), albedo);
  const Image painted =
      renderer.render(Scene::compose({part, Instance(part, right).set("color", "1,0,0")}), albedo);
  std::array<int, 2> changedByHalf{};
  for (int i = 0; i < plain.width * plain.height; ++i) {
    const int x = i % plain.width;
    changedByHalf.at(2 * x / plain.width) +=
        std::abs(valueAt(plain, x, i / plain.width, 1) - valueAt(painted, x, i / plain.width, 1)) > 0.01F ? 1
                                                                                                          : 0;
  }
  EXPECT_EQ(changedByHalf[0], 0);
  EXPECT_GT(changedByHalf[1], 100);
  EXPECT_NE(plain.recipe, painted.recipe);
}

TEST(Compose, RefusesWhatItCannotUse) {
  const Scene part = Scene::fromArrays(makeLopsidedTorus());
  EXPECT_THAT(errorOf([] { Scene::compose({}); }), HasSubstr("at least one"));
  EXPECT_THAT(errorOf([&] { Scene::compose({{part, Instance::Pose{}}}); }), HasSubstr("pose"));
  EXPECT_THAT(errorOf([&] { Instance(part).set("roughness", "2"); }), HasSubstr("roughness"));
  EXPECT_THAT(errorOf([&] { Instance(part).set("shine", "1"); }), HasSubstr("shine"));
  EXPECT_THAT(errorOf([&] { std::ignore = part.withVertices({0, 0, 0}); }), HasSubstr("576"));
}

TEST(WithVertices, LooksLikeASceneBuiltFromThemAndLeavesTheOriginalAlone) {
  const MeshArrays rest = makeLopsidedTorus();
  MeshArrays bent = rest;
  for (std::size_t i = 0; i < bent.positions.size(); i += 3) {
    bent.positions[i + 1] += 0.3F * bent.positions[i] * bent.positions[i];
    bent.positions[i] += 2;
  }
  const Scene original = Scene::fromArrays(rest);
  Renderer renderer;
  for (const std::string& way : waysToRender()) {
    const Options options = optionsOf(way + kSmallFrame);
    const Image before = renderer.render(original, options);
    const Image deformed = renderer.render(original.withVertices(bent.positions), options);
    EXPECT_LT(fractionBeyond(renderer.render(Scene::fromArrays(bent), options), deformed, 12), 0.005) << way;
    EXPECT_GT(fractionBeyond(before, deformed, 4), 0.005) << way;
    EXPECT_TRUE(renderer.render(original, options).samples == before.samples) << way;
  }
}

}  // namespace
}  // namespace ssao::test
