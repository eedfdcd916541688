// Tests the software rasteriser: watertightness, depth accuracy, depth ties, small-triangle culling, and the
// agreement of its SIMD paths with a scalar reference.

#include <fmt/format.h>
#include <rapidcheck.h>

#include <glm/gtc/matrix_transform.hpp>
#include <random>

#include "render/pipeline/plan.h"
#include "render/raster/projection.h"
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
    for (glm::vec3& position : editMesh(model).positions) position.z = 0;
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
    const auto kept = raster::findSampledTriangles(*model, camera);
    RC_ASSERT(kept.size() < model->mesh().triangleCount() / 2);
    for (int y = 0; y < camera.lens.size.y; ++y) {
      for (int x = 0; x < camera.lens.size.x; ++x)
        RC_ASSERT(std::binary_search(kept.begin(), kept.end(), gbuffer.hits.at({x, y}).triangle));
    }
  });
}

/// Returns a model of triangles of all sizes. Their corners lie on a lattice, so that many edges pass exactly
/// through samples of latticeCamera(), and many depths are equal.
Model randomTriangles(std::mt19937& random) {
  Model model = *modelFromText("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
  const auto mesh = std::make_shared<Mesh>();
  const auto offset = [&](int reach) {
    glm::vec3 steps;
    for (int axis = 0; axis < 3; ++axis) steps[axis] = static_cast<int>(random() % (2 * reach + 1)) - reach;
    return steps / glm::vec3(128, 128, 64);
  };
  const std::size_t count = 1 + random() % 100;
  for (std::size_t i = 0; i < count; ++i) {
    const glm::vec3 centre = offset(48);
    const int reach = 1 << random() % 7;
    for (int corner = 0; corner < 3; ++corner) {
      mesh->positions.push_back(centre + offset(reach));
      mesh->normals.push_back(glm::normalize(offset(8) + 0.001F));
    }
  }
  mesh->indices = identityIndices(3 * count);
  mesh->parts = {{.material = 0, .firstTriangle = 0, .triangleCount = count}};
  MeshInstance instance = model.instances[0];
  instance.mesh = mesh;
  model.instances.clear();
  model.prototypes.clear();
  model.triangleCount = 0;
  model.addInstance(instance);
  instance.setTransform(glm::rotate(glm::translate(glm::dmat4(1), {0.1, 0.3, 0}), 1.0, {1, 2, 3}));
  model.addInstance(instance, /*isPrototype=*/false);
  return model;
}

/// Returns a camera for randomTriangles(). Some of the triangles cross its near plane.
Camera latticeCamera(std::mt19937& random) {
  Camera camera;
  camera.view[3].z = -1;
  camera.nearPlane = 0.25;
  camera.lens = {
      .size = {1 + random() % 60, 1 + random() % 50}, .focalLength = 64, .ortho = random() % 2 == 0};
  return camera;
}

/// Returns the depth of a triangle at a position on the subpixel grid, or kBackgroundDepth if it does not
/// cover that position.
float referenceDepth(const raster::EdgeFunctions& edges, glm::dvec2 position, double nearPlane) {
  const glm::dvec3 values = edges.dx * position.x + (edges.dy * position.y + edges.atCentre);
  for (int i = 0; i < 3; ++i) {
    const bool ownsEdge = edges.dx[i] > 0 || (edges.dx[i] == 0 && edges.dy[i] > 0);
    if (edges.facing == 0 || values[i] < 0 || (values[i] == 0 && !ownsEdge)) return kBackgroundDepth;
  }
  const glm::dvec3 weights = values * edges.toBarycentric;
  const glm::dvec3 terms =
      weights * (1 / (weights.x + weights.y + weights.z)) * (edges.depths - edges.depths.x);
  const double depth = edges.depths.x + terms.y + terms.z;
  return depth >= nearPlane ? static_cast<float>(depth) : kBackgroundDepth;
}

/// Returns the values of some rows of an image, without the padding.
template <typename T>
std::vector<T> valuesInRows(const Image2D<T>& image, RowRange rows) {
  std::vector<T> values;
  for (int y = rows.first; y < rows.end; ++y)
    values.insert(values.end(), image.row(y), image.row(y) + image.size().x);
  return values;
}

/// A depth and a triangle for each sample, row by row.
using NearestTriangles = std::vector<std::pair<float, std::uint32_t>>;

NearestTriangles testEveryTriangleAtEverySample(const Model& model, const Camera& camera) {
  const raster::Projection projection(model, camera);
  const int width = camera.lens.size.x;
  NearestTriangles nearest(width * camera.lens.size.y, {kBackgroundDepth, kNoTriangle});
  for (std::uint32_t triangle = 0; triangle < model.triangleCount; ++triangle) {
    const MeshInstance& instance = model.instanceOf(triangle);
    const raster::EdgeFunctions edges = projection.computeEdges(
        triangle, projection.projectCorners(instance, triangle - instance.firstTriangle));
    for (std::size_t i = 0; i < nearest.size(); ++i) {
      const float depth =
          referenceDepth(edges, projection.gridPositionOf({i % width, i / width}), camera.nearPlane);
      if (depth < nearest[i].first) nearest[i] = {depth, triangle};
    }
  }
  return nearest;
}

TEST(Raster, EverySampleShowsWhatAScalarTestOfEveryTriangleFinds) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    std::mt19937 random(seed);
    const Model model = randomTriangles(random);
    const Camera camera = latticeCamera(random);
    const NearestTriangles expected = testEveryTriangleAtEverySample(model, camera);
    onEverySimdTarget([&] {
      const GBuffer gbuffer =
          raster::rasterise(model, Mipmaps(model), {.camera = camera, .surface = {}, .storesHits = true});
      for (std::size_t i = 0; i < expected.size(); ++i) {
        const glm::ivec2 sample(i % camera.lens.size.x, i / camera.lens.size.x);
        const auto [triangle, barycentrics] = gbuffer.hits.at(sample);
        ASSERT_EQ(std::pair(gbuffer.depth.at(sample), triangle), expected[i]) << "seed " << seed;
        if (triangle == kNoTriangle) continue;
        const MeshInstance& instance = model.instanceOf(triangle);
        const glm::vec3 normal =
            Mesh::interpolate(instance.triangleNormals(triangle - instance.firstTriangle), barycentrics);
        ASSERT_LT(glm::length(glm::cross(normal, decodeNormal(gbuffer.normal.at(sample)))), 1e-3)
            << "seed " << seed;
      }
    });
  }
}

TEST(Raster, AStripOrADepthOnlyFrameHasTheValuesOfTheWholeFrame) {
  const ModelPtr model = modelFromText(tessellatedBox(40));
  CHECK_PROPERTY([&] {
    GeometryParams params = {.camera = randomViewFromInside(*model).camera, .surface = {}};
    Lens& lens = params.camera.lens;
    lens.ortho = *rc::gen::arbitrary<bool>();
    lens.shift.y = static_cast<float>(*rc::gen::inRange(-20, 20));
    const GBuffer whole = raster::rasterise(*model, Mipmaps(*model), params);
    const int first = *rc::gen::resize(100, rc::gen::inRange(0, lens.size.y));
    const RowRange rows = {first, *rc::gen::inRange(first, lens.size.y) + 1};
    params.strip = rows;
    const GBuffer strip = raster::rasterise(*model, Mipmaps(*model), params);
    RC_ASSERT(valuesInRows(strip.depth, rows) == valuesInRows(whole.depth, rows));
    RC_ASSERT(valuesInRows(strip.normal, rows) == valuesInRows(whole.normal, rows));
    params.isDepthOnly = true;
    const GBuffer depthOnly = raster::rasterise(*model, Mipmaps(*model), params);
    RC_ASSERT(valuesInRows(depthOnly.depth, rows) == valuesInRows(whole.depth, rows));
    RC_ASSERT(depthOnly.normal.empty() && depthOnly.albedo.empty());
    RC_ASSERT(depthOnly.showsModel == strip.showsModel);
  });
}

}  // namespace
}  // namespace ssao::test
