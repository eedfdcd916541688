// Tests the buffers that the path tracer gives to a denoiser.

#include <array>
#include <glm/geometric.hpp>

#include "formats/load.h"
#include "render/path/denoiser.h"
#include "render/shading_inputs.h"
#include "support/support.h"

#ifdef SSAO_EMBREE_VERSION
namespace ssao::test {
namespace {

/// A frame of a model under a uniform sky.
struct TracedFrame : ShadingInputs {
  using ShadingInputs::ShadingInputs;

  Shading shading = shadingFor(Pass::Lit, SampleType::Float);
  Occluders occluders{rayScene, plan.settings.surface.cull};
  path::ModelData modelData{*model, mipmaps, plan.settings.surface};
  path::World world{occluders, modelData, {.ambient = 1, .ground = plan.camera.ground}};
  path::FrameInput input = {.world = world,
                            .environment = nullptr,
                            .surfaces = surfaces,
                            .gbuffer = gbuffer,
                            .camera = plan.camera,
                            .shading = shading,
                            .params = {.samples = 4, .bounces = 2}};
  path::Frame frame = path::traceFrame(input, /*denoiser=*/nullptr);
};

/// Returns the albedo and the normal that a camera above a slanted pane sees in it. A red floor lies below
/// the pane, and a green wall stands to its left.
std::array<glm::vec3, 2> guidesThroughPane(bool isMirror) {
  const TempFolder folder;
  folder.write("a.mtl", "newmtl pane\nKd 1 1 1\nnewmtl red\nKd 0.8 0 0\nnewmtl green\nKd 0 0.8 0\n");
  Model model =
      *loadModel(folder.write("a.obj",
                              "mtllib a.mtl\nusemtl pane\nv -1 1 -1\nv -1 1 1\nv 1 3 1\nv 1 3 -1\nf 1 2 3 4\n"
                              "usemtl red\nv -3 0 -3\nv -3 0 3\nv 3 0 3\nv 3 0 -3\nf 5 6 7 8\n"
                              "usemtl green\nv -4 0 -4\nv -4 4 -4\nv -4 4 4\nv -4 0 4\nf 9 10 11 12\n"),
                 {});
  for (Material& material : model.materials) {
    if (material.name != "pane") continue;
    material.roughness = 0;
    material.metallic = isMirror ? 1 : 0;
    material.transmission = isMirror ? 0 : 1;
    material.isGlass = material.alphaScalesSpecular = !isMirror;
  }
  const TracedFrame traced(model, "size=9x9 supersample=2 eye=0,9,0 target=0,0,0 fov=5");
  return {traced.frame.albedo.at({4, 4}), traced.frame.normal.at({4, 4})};
}

TEST(PathFrame, AlbedoAndNormalFollowAMirror) {
  const auto [albedo, normal] = guidesThroughPane(/*isMirror=*/true);
  EXPECT_LT(glm::distance(albedo, {0, 0.8F, 0}), 0.1F);
  EXPECT_LT(glm::distance(normal, {1, 0, 0}), 0.01F);
}

TEST(PathFrame, AlbedoAndNormalFollowClearGlass) {
  // The pane also reflects about a tenth of the wall.
  const auto [albedo, normal] = guidesThroughPane(/*isMirror=*/false);
  EXPECT_LT(glm::distance(albedo, {0.75F, 0.1F, 0}), 0.1F);
  EXPECT_LT(glm::distance(normal, {0.1F, 0.9F, 0}), 0.1F);
}

TEST(PathFrame, ChangingTheColourKeepsAlphaAndTheShadow) {
  TracedFrame traced(*scene("knot"), "size=40x30 ground=true ground-style=shadow background=transparent");
  const Image before = path::developFrame(traced.frame, traced.input);
  traced.frame.colour = Image2D<glm::vec3>::filled(traced.shading.size, glm::vec3(0));
  const Image after = path::developFrame(traced.frame, traced.input);
  int shadowPixels = 0;
  for (int i = 0; i < 40 * 30; ++i) {
    const float alpha = valueAt(before, i % 40, i / 40, 3);
    ASSERT_EQ(valueAt(after, i % 40, i / 40, 3), alpha);
    ASSERT_EQ(valueAt(after, i % 40, i / 40), 0);
    shadowPixels += alpha > 0.05F && valueAt(before, i % 40, i / 40) == 0 ? 1 : 0;
  }
  EXPECT_GT(shadowPixels, 20);
}

}  // namespace
}  // namespace ssao::test
#endif
