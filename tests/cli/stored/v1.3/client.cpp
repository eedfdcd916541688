// A program as users could write it against the headers of release 1.3.
// Usage: client MODEL

#include <ssao/ssao.h>

#include <vector>

int main(int /*count*/, char** words) try {
  // The address of a function that has gained an overload is ambiguous.
  const auto compose = &ssao::Scene::compose;
  const auto positions = &ssao::Scene::positions;
  const auto withVertices = &ssao::Scene::withVertices;
  const auto set = &ssao::Instance::set;
  const auto renderPasses = &ssao::Renderer::renderPasses;

  const ssao::Scene model(words[1]);
  std::vector<float> stretched = (model.*positions)();
  for (float& coordinate : stretched) coordinate *= 2;
  const ssao::Instance::Pose pose = {1, 0, 0, 5, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
  ssao::Instance moved((model.*withVertices)(stretched, {}), pose);
  const ssao::Scene both = compose({model, (moved.*set)("color", "red")}, {});

  ssao::Renderer renderer("cpu");
  const ssao::Renderer::View view =
      (renderer.*renderPasses)(both, ssao::Options().set("size", "32x24").set("pass", "lit,edges"), {});
  for (const auto& [name, image] : view.images) ssao::saveImage(image, name + ".png");
  return 0;
} catch (...) {
  return 1;
}
