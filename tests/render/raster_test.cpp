// Tests the software rasteriser: watertightness, depth accuracy, depth ties and small-triangle culling.

#include <fmt/format.h>
#include <rapidcheck.h>

#include "render/pipeline/plan.h"
#include "render/raster/rasterise.h"
#include "support/support.h"

namespace ssao::test {
namespace {

/// Returns the OBJ text of a closed box around the origin, with each side cut into `cuts` by `cuts` quads.
std::string tessellatedBox(int cuts) {
  std::string text;
  for (int quad = 0; quad < 6 * cuts * cuts; ++quad) {
    const int side = quad / (cuts * cuts);
    for (const glm::ivec2 step : {glm::ivec2(0, 0), {1, 0}, {1, 1}, {0, 1}}) {
      const glm::dvec2 at =
          2.0 * glm::dvec2(glm::ivec2(quad % cuts, quad / cuts % cuts) + step) / double(cuts) - 1.0;
      const glm::dvec3 point(at, side < 3 ? 1 : -1);
      text += fmt::format("v {} {} {}\n", point[side % 3], point[(side + 1) % 3], point[(side + 2) % 3]);
    }
    text += "f -4 -3 -2 -1\n";
  }
  return text;
}

Plan randomViewFromInside(const Model& model) {
  const auto number = [](int min, int max) { return *rc::gen::resize(100, rc::gen::inRange(min, max)); };
  const auto randomPoint = [&] {
    return fmt::format("{},{},{}", number(-7, 8) / 8.0, number(-7, 8) / 8.0, number(-7, 8) / 8.0);
  };
  const std::string eye = randomPoint();
  const std::string target = randomPoint();
  RC_PRE(eye != target);
  return makePlan(
      model, buildSettings(parse(fmt::format("eye={} target={} fov={} size={}x{} supersample=1", eye, target,
                                             number(5, 150), number(1, 70), number(1, 50)))));
}

TEST(Raster, NoSampleSlipsBetweenTrianglesAndEachHasItsTrueDepth) {
  for (const int cuts : {1, 9}) {
    const ModelPtr model = modelFromText(tessellatedBox(cuts));
    CHECK_PROPERTY([&] {
      const Camera camera = randomViewFromInside(*model).camera;
      const GBuffer gbuffer = raster::rasterise(*model, Mipmaps(*model), {camera, {}});
      for (int i = 0; i < camera.lens.size.x * camera.lens.size.y; ++i) {
        const glm::ivec2 sample(i % camera.lens.size.x, i / camera.lens.size.x);
        const float depth = gbuffer.depth.at(sample);
        RC_ASSERT(depth < kBackgroundDepth);
        const glm::dvec3 point =
            glm::abs(glm::inverse(camera.view) * glm::dvec4(camera.lens.unproject(sample, depth), 1));
        // Snapping moves a vertex by a fraction of a sample's width at its depth, which may be the far
        // plane's.
        RC_ASSERT(std::abs(std::max({point.x, point.y, point.z}) - model->placement.scale) <
                  camera.lens.pixelWidthAt(static_cast<float>(camera.farPlane)) / 256 + 1e-6);
      }
    });
  }
}

TEST(Raster, TheEarlierTriangleWinsADepthTieWhicheverWayItFaces) {
  for (const char* faces : {"f 1 2 3\nf 4 6 5\n", "f 1 3 2\nf 4 5 6\n"}) {
    // The triangles are flattened after loading, so that the model has no coplanar order for them.
    Model model =
        *modelFromText(std::string("v -1 -1 0\nv 1 -1 0\nv 0 1 0\nv -1 -1 1\nv 1 -1 1\nv 0 1 1\n") + faces);
    for (glm::vec3& position : model.mesh.positions) position.z = 0;
    for (const char* size : {"8x8", "90x90"}) {
      const Plan plan = makePlan(
          model,
          buildSettings(parse(fmt::format("eye=0,0,4 target=0,0,0 ortho=true size={} supersample=1", size))));
      onEverySimdTarget([&] {
        const GBuffer gbuffer = raster::rasterise(model, Mipmaps(model),
                                                  {.camera = plan.camera, .surface = {}, .storesHits = true});
        EXPECT_EQ(gbuffer.hits.at(plan.camera.lens.size / 2).triangle, 0) << faces << size;
      });
    }
  }
}

TEST(Raster, CullingKeepsEveryVisibleTriangleAndDropsMostOthers) {
  const ModelPtr model = modelFromText(tessellatedBox(40));
  CHECK_PROPERTY([&] {
    const Camera camera = randomViewFromInside(*model).camera;
    const GBuffer gbuffer =
        raster::rasterise(*model, Mipmaps(*model), {.camera = camera, .surface = {}, .storesHits = true});
    const auto kept = raster::findSampledTriangles(model->mesh, camera);
    RC_ASSERT(kept.size() < model->mesh.triangleCount() / 2);
    for (int y = 0; y < camera.lens.size.y; ++y) {
      for (int x = 0; x < camera.lens.size.x; ++x)
        RC_ASSERT(std::binary_search(kept.begin(), kept.end(), gbuffer.hits.at({x, y}).triangle));
    }
  });
}

}  // namespace
}  // namespace ssao::test
