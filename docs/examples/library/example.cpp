#include <ssao/ssao.h>

#include <iostream>

// example SCENE.obj GOLDEN.png
int main(int, char** argv) {
  const ssao::Scene scene(argv[1]);
  const auto options = ssao::Options().set("pass", "ao").set("radius", "0.5").set("size", "640x360");
  const ssao::Image image = ssao::Renderer().render(scene, options);
  ssao::saveImage(image, "actual.png");

  const ssao::Comparison result = ssao::compare(ssao::loadImage(argv[2]), image);
  std::cout << "RMSE " << result.rmse << " levels\n";
  return result.match ? 0 : 1;
}
