// A program as users could write it against the headers of the first release.
// Usage: client MODEL

#include <ssao/ssao.h>

#include <functional>
#include <future>
#include <string>
#include <thread>
#include <vector>

namespace {

using Path = std::filesystem::path;
using Saver = void (*)(const ssao::Image&, const Path&);

struct Labelled : ssao::Image {
  std::string label;
};

void saveThrough(Saver save, const ssao::Image& image, const Path& file) {
  save(image, file);
}

void saveInEveryWay(const ssao::Image& image) {
  ssao::saveImage(image, "qualified.png");
  saveImage(image, "unqualified.png");
  saveImage(Labelled{image, ""}, "derived.png");
  ssao::saveImage({image.width, image.height, image.channels, image.samples, ""}, {"braces.png"});
  {
    using namespace ssao;
    saveImage(image, "directive.png");
  }
  {
    using ssao::saveImage;
    saveImage(image, "declaration.png");
  }
  std::async(ssao::saveImage, image, "async.png").get();
  std::async(&ssao::saveImage, image, "async-address.png").get();
  std::thread(ssao::saveImage, image, "thread.png").join();
  std::invoke(ssao::saveImage, image, "invoke.png");
  std::bind(ssao::saveImage, image, "bind.png")();
  const std::function<void(const ssao::Image&, const Path&)> typed = ssao::saveImage;
  typed(image, "function.png");
  const std::function deduced = ssao::saveImage;
  deduced(image, "deduced.png");
  saveThrough(ssao::saveImage, image, "pointer.png");
  saveThrough(&ssao::saveImage, image, "address.png");
  const auto copy = &ssao::saveImage;
  (*copy)(image, "auto.png");
}

}  // namespace

int main(int /*count*/, char** words) try {
  // The address of a function that has gained an overload is ambiguous.
  const auto set = &ssao::Options::set;
  const auto load = &ssao::Options::load;
  const auto warnings = &ssao::Scene::warnings;
  const auto render = &ssao::Renderer::render;
  const auto compare = &ssao::compare;

  ssao::Options options;
  (options.*set)("size", "32x24");
  const ssao::Scene scene(words[1], options);
  ssao::Renderer renderer("auto");
  const ssao::Image image = (renderer.*render)(scene, options, ssao::SampleType::Byte);
  saveInEveryWay(image);

  const ssao::Image stored = std::async(ssao::loadImage, "async.png").get();
  const auto [levels, percent, clusterPixels] = ssao::Tolerance{0, 0, 0};
  const ssao::Comparison same = compare(image, stored, {levels, percent, clusterPixels});
  ssao::Options repeated;
  (repeated.*load)("async.png");
  const bool repeats = ssao::compare(image, renderer.render(scene, repeated)).match;
  return same.match && same.rmse == 0 && repeats && (scene.*warnings)().empty() ? 0 : 1;
} catch (const ssao::UsageError&) {
  return 2;
} catch (const ssao::FileError&) {
  return 3;
} catch (const ssao::DeviceError&) {
  return 4;
}
