#include "render/oracle.h"

#include <algorithm>
#include <glm/glm.hpp>
#include <random>

namespace ssao::test {

Oracle::Oracle(Image depth, Image normal, const OracleSettings& settings)
    : depth_(std::move(depth)), normal_(std::move(normal)), settings_(settings) {
  std::mt19937 engine(settings.seed);
  const auto draw = [&] { return static_cast<double>(engine() >> 8U) / (1U << 24U); };
  for (int i = 0; i < settings.samples; ++i) {
    const double u1 = draw();
    const double u2 = draw();
    const double u3 = draw();
    const double u4 = draw();
    const glm::dvec3 direction =
        glm::normalize(glm::dvec3(2 * u1 - 1, 2 * u2 - 1, settings.sphere ? 2 * u3 - 1 : u3));
    kernel_.push_back(direction * u4 * (0.1 + 0.9 * std::pow(1.0 * i / settings.samples, 2)));
  }
  for (int j = 0; j < settings.noiseSize * settings.noiseSize; ++j) {
    const double u1 = draw();
    const double u2 = draw();
    rotations_.emplace_back(2 * u1 - 1, 2 * u2 - 1, 0);
  }
}

double Oracle::read(const Image& image, int x, int y, int channel) const {
  const std::size_t row = depth_.height - 1 - std::clamp(y, 0, depth_.height - 1);
  const std::size_t pixel = row * depth_.width + std::clamp(x, 0, depth_.width - 1);
  return std::get<Image::Floats>(image.samples).at(pixel * image.channels + channel);
}

glm::dvec3 Oracle::read3(const Image& image, int x, int y) const {
  return {read(image, x, y, 0), read(image, x, y, 1), read(image, x, y, 2)};
}

double Oracle::pixelsPerUnit(double depth) const {
  if (settings_.orthoHeight > 0) return depth_.height / settings_.orthoHeight;
  return depth_.height / (2 * depth * std::tan(glm::radians(settings_.fov / 2)));
}

glm::dvec3 Oracle::position(int x, int y) const {
  const double depth = read(depth_, x, y);
  return {(x + 0.5 - depth_.width / 2.0) / pixelsPerUnit(depth),
          (y + 0.5 - depth_.height / 2.0) / pixelsPerUnit(depth), -depth};
}

template <typename Value>
Image Oracle::mapCoveredPixels(int channels, float background, const Value& value) const {
  Image::Floats values;
  for (int y = depth_.height - 1; y >= 0; --y) {
    for (int x = 0; x < depth_.width; ++x) {
      const glm::vec3 pixel = read(depth_, x, y) == 0 ? glm::dvec3(background) : glm::dvec3(value(x, y));
      for (int c = 0; c < channels; ++c) values.push_back(pixel[c]);
    }
  }
  return {depth_.width, depth_.height, channels, values, {}};
}

// The variables have the letters of the formulas in docs/how-it-works/ssao.md.
double Oracle::occlusionAt(int x, int y) const {
  const int m = settings_.noiseSize;
  const glm::dvec3 p = position(x, y);
  const glm::dvec3 n = read3(normal_, x, y);
  const glm::dvec3 r = rotations_[(y % m) * m + x % m];
  const glm::dvec3 t = glm::normalize(r - n * glm::dot(r, n));
  const glm::dvec3 b = glm::cross(n, t);
  double sum = 0;
  for (const glm::dvec3& k : kernel_) {
    const glm::dvec3 s = p + settings_.radius * (k.x * t + k.y * b + k.z * n);
    if (s.z >= 0) continue;
    const glm::dvec2 onScreen =
        glm::dvec2(s) * pixelsPerUnit(-s.z) + glm::dvec2(depth_.width, depth_.height) / 2.0;
    const glm::ivec2 pixel(glm::floor(glm::clamp(onScreen, -1.0, 1e6)));
    const double d = -read(depth_, pixel.x, pixel.y);
    if (d == 0) continue;
    const double w =
        settings_.rangeCheck ? glm::smoothstep(0.0, 1.0, settings_.radius / std::abs(p.z - d)) : 1;
    if (d >= s.z + settings_.bias) sum += w;
  }
  return 1 - sum / settings_.samples;
}

Image Oracle::occlusion() const {
  return mapCoveredPixels(1, 1, [&](int x, int y) { return occlusionAt(x, y); });
}

Image Oracle::boxBlur(const Image& raw, double power) const {
  const int m = settings_.noiseSize;
  return mapCoveredPixels(1, 1, [&](int x, int y) {
    double sum = 0;
    int count = 0;
    for (int dy = -(m / 2); dy <= m - 1 - m / 2; ++dy) {
      for (int dx = -(m / 2); dx <= m - 1 - m / 2; ++dx) {
        if (read(depth_, x + dx, y + dy) == 0) continue;
        sum += read(raw, x + dx, y + dy);
        ++count;
      }
    }
    return std::pow(sum / count, power);
  });
}

Image Oracle::light(const Image& albedo, const Image& occlusion, const OracleLighting& lighting) const {
  return mapCoveredPixels(3, 0, [&](int x, int y) {
    const glm::dvec3 p = position(x, y);
    const glm::dvec3 n = read3(normal_, x, y);
    glm::dvec3 colour = lighting.ambient * read3(albedo, x, y) * read(occlusion, x, y);
    for (const OracleLight& light : lighting.lights) {
      const double t = glm::distance(light.position, p);
      if (t > light.range) continue;
      const glm::dvec3 l = (light.position - p) / t;
      const glm::dvec3 h = glm::normalize(l + glm::normalize(-p));
      colour += light.colour *
                (read3(albedo, x, y) * std::max(glm::dot(n, l), 0.0) +
                 std::pow(std::max(glm::dot(n, h), 0.0), lighting.shininess)) /
                (1 + lighting.linear * t + lighting.quadratic * t * t);
    }
    return glm::min(colour, 1.0);
  });
}

}  // namespace ssao::test
