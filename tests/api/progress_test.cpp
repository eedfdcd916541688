// Tests the progress callbacks of Renderer and Baker, and cancelling through them.

#include <algorithm>

#include "ssao/ssao.h"
#include "support/support.h"

#ifdef SSAO_EMBREE_VERSION
namespace ssao::test {
namespace {

/// Checks the fractions that `call` reports. Then cancels the call at several points, and checks that the
/// same worker still gives the right image afterwards.
template <typename Worker, typename Call>
void expectProgressAndCancelling(const Call& call) {
  std::vector<double> fractions;
  Worker watched;
  watched.onProgress([&](double fraction) {
    fractions.push_back(fraction);
    return true;
  });
  const Image expected = call(watched);
  ASSERT_GE(fractions.size(), 1);
  EXPECT_TRUE(std::is_sorted(fractions.begin(), fractions.end()));
  EXPECT_GE(fractions.front(), 0);
  EXPECT_EQ(fractions.back(), 1);

  for (const std::size_t last : {std::size_t{0}, fractions.size() / 3, fractions.size() * 2 / 3}) {
    Worker worker;
    std::size_t calls = 0;
    worker.onProgress([&](double /*share*/) { return calls++ < last; });
    EXPECT_THROW(call(worker), Cancelled);
    EXPECT_EQ(calls, last + 1);
    worker.onProgress({});
    EXPECT_TRUE(call(worker).samples == expected.samples) << "after call " << last;
  }
}

TEST(Progress, OfARender) {
  const Scene scene(sourcePath("golden/scenes/glass.glb"));
  for (const std::string given : {"preset=studio", "method=gtao", "method=rays samples=4"}) {
    SCOPED_TRACE(given);
    expectProgressAndCancelling<Renderer>(
        [&](Renderer& renderer) { return renderer.render(scene, optionsOf("size=96x64 " + given)); });
  }
}

TEST(Progress, IsReportedWithinAStage) {
  std::vector<double> fractions;
  Renderer renderer("cpu");
  renderer.onProgress([&](double fraction) {
    fractions.push_back(fraction);
    return true;
  });
  renderer.render(Scene(sourcePath("scenes/shapes.obj")), optionsOf("size=96x64 pass=ao-raw method=rays"));
  // The stages themselves start at 0, 0.1 and 0.8, and the rays end at 0.7.
  EXPECT_THAT(fractions, testing::Contains(testing::AllOf(testing::Gt(0.11), testing::Lt(0.79))));
}

TEST(Progress, OfViews) {
  const Scene scene(sourcePath("scenes/shapes.obj"));
  expectProgressAndCancelling<Renderer>([&](Renderer& renderer) {
    Image last;
    renderer.renderViews(scene, {3}, optionsOf("size=48x32 pass=lit,ao"),
                         [&](const Renderer::View& view) { last = view.images.at("ao"); });
    return last;
  });
}

TEST(Progress, OfABake) {
  const Scene scene(sourcePath("scenes/yard.obj"));
  expectProgressAndCancelling<Baker>(
      [&](Baker& baker) { return baker.texture(scene, optionsOf("size=96x96")); });

  const TempFolder folder;
  Baker baker;
  baker.onProgress([](double /*share*/) { return false; });
  EXPECT_THROW(baker.vertices(scene), Cancelled);
  EXPECT_THROW(baker.save(sourcePath("scenes/yard.obj"), folder / "a.glb", optionsOf("size=96x96")),
               Cancelled);
  EXPECT_TRUE(std::filesystem::is_empty(folder / ""));
}

}  // namespace
}  // namespace ssao::test
#endif
