// A program as users could write it against the headers of release 1.1.
// Usage: client MODEL

#include <ssao/ssao.h>

#include <functional>
#include <future>
#include <string>
#include <vector>

namespace {

using Path = std::filesystem::path;
using Saver = void (*)(const ssao::Image&, const Path&);
using SaverWithQuality = void (*)(const ssao::Image&, const Path&, int);

void saveInEveryWay(const ssao::Image& image) {
  ssao::saveImage(image, "qualified.png");
  ssao::saveImage(image, "qualified.jpg", 80);
  saveImage(image, "unqualified.png");
  saveImage(image, "unqualified.jpg", 80);
  ssao::saveImage({image.width, image.height, image.channels, image.samples, "", {}}, {"braces.jpg"}, 80);
  {
    using namespace ssao;
    saveImage(image, "directive.jpg", 80);
  }
  {
    using ssao::saveImage;
    saveImage(image, "declaration.jpg", 80);
  }
  const Saver plain = ssao::saveImage;
  plain(image, "pointer.png");
  const SaverWithQuality withQuality = ssao::saveImage;
  withQuality(image, "pointer.jpg", 80);
  const SaverWithQuality address = &ssao::saveImage;
  address(image, "address.jpg", 80);
  std::async(static_cast<Saver>(&ssao::saveImage), image, "cast.png").get();
  std::async(static_cast<SaverWithQuality>(ssao::saveImage), image, "cast.jpg", 80).get();
}

/// A structured binding stops compiling when its struct gains a field.
bool structsHaveTheirFields(const ssao::Image& image) {
  const auto& [width, height, channels, samples, recipe, otherChannels] = image;
  const auto [match, sameSize, meanError, rmse, psnr, ssim, worstError, worstX, worstY, percentBeyond,
              densestCluster, reasons, recipeChanges, differing, nonFinitePixels] =
      ssao::compare(image, image);
  const auto [name, values] = ssao::NamedChannel{"Z", std::vector<float>{1}};
  const auto [positions, indices, normals, colors, texcoords] = ssao::MeshArrays{{0, 0, 0}};
  return width == 32 && match && name == "Z" && positions.size() == 3;
}

}  // namespace

int main(int /*count*/, char** words) try {
  // The address of a function that has gained an overload is ambiguous.
  const auto fromArrays = &ssao::Scene::fromArrays;
  const auto rendererWarnings = &ssao::Renderer::warnings;
  const auto texture = &ssao::Baker::texture;
  const auto vertices = &ssao::Baker::vertices;
  const auto save = &ssao::Baker::save;
  const auto bakerWarnings = &ssao::Baker::warnings;

  const auto options = ssao::Options().set("size", "32x24");
  ssao::Renderer renderer("cpu");
  const ssao::Image image = renderer.render(ssao::Scene(words[1]), options);
  saveInEveryWay(image);

  const ssao::Scene triangle = fromArrays({{0, 0, 0, 1, 0, 0, 0, 1, 0}, {}, {}, {}, {0, 0, 1, 0, 0, 1}}, {});
  ssao::Baker baker;
  const bool bakes = (baker.*texture)(triangle, options, ssao::SampleType::Byte).width == 32 &&
                     (baker.*vertices)(triangle, {}) == std::vector<float>(3, 1) &&
                     (baker.*save)(words[1], "baked.ply", {}).size() == 1;
  const bool isQuiet = (renderer.*rendererWarnings)().empty() && (baker.*bakerWarnings)().empty();
  return structsHaveTheirFields(image) && bakes && isQuiet ? 0 : 1;
} catch (const ssao::Error&) {
  return 2;
}
