// A program as users could write it against the headers of release 1.2.
// Usage: client MODEL

#include <ssao/ssao.h>

#include <string>
#include <vector>

namespace {

/// A structured binding stops compiling when its struct gains a field.
bool structsHaveTheirFields(const ssao::Renderer::View& view) {
  const auto& [name, images, camera, details] = view;
  const auto& [orthographic, intrinsics, cameraToWorld, worldToCamera] = camera;
  const auto [count, layout, jitter, cameras] = ssao::Renderer::ViewSet();
  return images.size() == 2 && intrinsics[2] == 16 && cameraToWorld[15] == 1 && count == 36;
}

bool isCancelled(ssao::Baker& baker, const ssao::Scene& scene) try {
  baker.vertices(scene);
  return false;
} catch (const ssao::Cancelled&) {
  return true;
}

}  // namespace

int main(int /*count*/, char** words) try {
  // The address of a function that has gained an overload is ambiguous.
  const auto info = &ssao::Scene::info;
  const auto renderPasses = &ssao::Renderer::renderPasses;
  const auto renderViews = &ssao::Renderer::renderViews;
  const auto onRenderProgress = &ssao::Renderer::onProgress;
  const auto hints = &ssao::Renderer::hints;
  const auto onBakeProgress = &ssao::Baker::onProgress;

  const ssao::Scene scene(words[1]);
  const auto options = ssao::Options().set("size", "32x24").set("pass", "lit,depth");
  ssao::Renderer renderer("cpu");
  double done = 0;
  (renderer.*onRenderProgress)([&](double share) {
    done = share;
    return true;
  });
  const bool renders = structsHaveTheirFields((renderer.*renderPasses)(scene, options, {})) && done == 1 &&
                       (renderer.*hints)().empty();
  const auto save = [](const ssao::Renderer::View& view) {
    ssao::saveImage(view.images.at("lit"), view.name + ".png");
  };
  (renderer.*renderViews)(scene, {3, "sphere"}, options, save, {});

  ssao::Baker baker;
  (baker.*onBakeProgress)([](double /*share*/) { return false; });
  const bool describes = (scene.*info)({}).find("\"triangles\"") != std::string::npos;
  return renders && describes && isCancelled(baker, scene) ? 0 : 1;
} catch (const ssao::Error&) {
  return 2;
}
