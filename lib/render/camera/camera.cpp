#include "render/camera/camera.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <glm/ext/matrix_transform.hpp>
#include <limits>
#include <utility>

#include "core/base/failure.h"
#include "core/base/text.h"
#include "core/settings/settings.h"
#include "render/camera/interior.h"
#include "render/trace/ray_scene.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr double kDefaultAzimuth = 35;
constexpr double kDefaultElevation = 25;
constexpr double kFrameFill = 0.94;  // Of the frame, that a framed model may take.
constexpr double kFrameFillWithGround = 0.84;
constexpr double kGroundHalfSize = 1.6;  // In diagonals of the model.
constexpr double kGroundGap = 1e-4;      // Keeps it out of a floor that the model has itself.
constexpr double kMaxEyeDistance =
    1e5;  // Beyond it a float depth has under a hundred steps across the model.
constexpr double kMinNearToFarRatio = 1e-5;  // As a share of the far plane.

struct ModelAxes {
  glm::dvec3 up;
  glm::dvec3 front;
  glm::dvec3 right;
};

/// A Y-up model faces +Z, and a Z-up one -Y, as in the programs that write them.
ModelAxes conventionalAxes(UpAxis axis) {
  const int index = static_cast<int>(axis) % 3;
  const double sign = static_cast<int>(axis) < 3 ? 1 : -1;
  glm::dvec3 up(0);
  up[index] = sign;
  const glm::dvec3 front = index == 2 ? glm::dvec3(0, -sign, 0) : glm::dvec3(0, 0, sign);
  return {up, front, glm::cross(up, front)};
}

/// Those in which the camera's angles count.
ModelAxes orbitAxes(const Model& model, UpAxis axis) {
  const ModelAxes axes = conventionalAxes(axis);
  return model.facesBackward && axis == UpAxis::Y ? ModelAxes{axes.up, -axes.front, -axes.right} : axes;
}

glm::dvec3 toModel(const Placement& placement, const Triple& point) {
  return placement.toModelSpace({point[0], point[1], point[2]});
}

/// The four sides of a view volume, as in: a point p is inside if dot(p - target, side) <= size for each,
/// where the size is the eye's distance or, if orthographic, half the frame's height. In order: top, bottom,
/// right, left.
using FrustumSides = std::array<glm::dvec3, 4>;

struct FrustumFit {
  double size;
  glm::dvec3 target;
};

/// Moves the target along `direction`, if that helps, until two opposite sides need the same size.
void centreTargetBetween(const FrustumSides& sides, std::size_t first, const glm::dvec3& direction,
                         std::array<double, 4>& needed, glm::dvec3& target) {
  const double leverage = glm::dot(sides[first] - sides[first + 1], direction);
  if (leverage < 0.01 * glm::length(sides[first] - sides[first + 1])) return;
  const glm::dvec3 shift = direction * ((needed[first] - needed[first + 1]) / leverage);
  target += shift;
  for (std::size_t side = 0; side < 4; ++side) needed[side] -= glm::dot(sides[side], shift);
}

/// The tightest view of every vertex. With an `axis`, one that holds for a full turn about that.
FrustumFit fitFrustum(const Model& model, const FrustumSides& sides, glm::dvec3 target, bool mayMoveTarget,
                      const std::optional<glm::dvec3>& axis) {
  std::array<double, 4> needed{};
  needed.fill(-std::numeric_limits<double>::infinity());
  std::array<glm::dvec2, 4> turned{};
  const auto aboutAxis = [&](const glm::dvec3& vector) {
    const double height = glm::dot(vector, *axis);
    return glm::dvec2(height, glm::length(vector - *axis * height));
  };
  if (axis) std::transform(sides.begin(), sides.end(), turned.begin(), aboutAxis);
  for (const glm::vec3& position : model.framedPositions()) {
    const glm::dvec3 offset = glm::dvec3(position) - target;
    const glm::dvec2 circle = axis ? aboutAxis(offset) : glm::dvec2(0);
    for (std::size_t side = 0; side < 4; ++side) {
      needed[side] =
          std::max(needed[side], axis ? glm::dot(circle, turned[side]) : glm::dot(offset, sides[side]));
    }
  }
  for (std::size_t side = 0; side < 4; ++side) {
    needed[side] = model.mesh.instances.maxOverVertices(
        needed[side], glm::length(sides[side]), [&](const glm::dvec3& point) {
          return axis ? glm::dot(aboutAxis(point - target), turned[side])
                      : glm::dot(point - target, sides[side]);
        });
  }
  if (mayMoveTarget)
    centreTargetBetween(sides, 0, axis.value_or(glm::normalize(sides[0] - sides[1])), needed, target);
  if (mayMoveTarget && !axis)
    centreTargetBetween(sides, 2, glm::normalize(sides[2] - sides[3]), needed, target);
  return {*std::max_element(needed.begin(), needed.end()), target};
}

double boundingRadiusAbout(const glm::dvec3& point, const Model& model) {
  double squared = 0;
  for (const glm::vec3& position : model.framedPositions()) {
    const glm::dvec3 offset = glm::dvec3(position) - point;
    squared = std::max(squared, glm::dot(offset, offset));
  }
  return model.mesh.instances.maxOverVertices(
      std::sqrt(squared), 1, [&](const glm::dvec3& other) { return glm::distance(other, point); });
}

/// The view that holds from any direction.
FrustumFit fitSphere(const Model& model, const FrustumSides& sides, const glm::dvec3& target) {
  return {boundingRadiusAbout(target, model) * std::max(glm::length(sides[0]), glm::length(sides[2])),
          target};
}

/// A PNG of depths must not flicker as the model turns.
void setRotationInvariantDepthRange(const Model& model, Camera& camera) {
  const double reach = boundingRadiusAbout(camera.target, model);
  camera.nearestModelDepth = std::max(glm::distance(camera.eye, camera.target) - reach, 0.0);
  camera.farthestModelDepth = glm::distance(camera.eye, camera.target) + reach;
}

void fitClipPlanes(const Mesh& mesh, Camera& camera) {
  const glm::dvec3 back = glm::normalize(camera.eye - camera.target);
  double nearest = std::numeric_limits<double>::infinity();
  double farthest = -nearest;
  const auto depthOf = [&](const glm::dvec3& point) { return glm::dot(camera.eye - point, back); };
  const auto include = [&](const glm::vec3& point) {
    const double depth = depthOf(point);
    nearest = std::min(nearest, depth);
    farthest = std::max(farthest, depth);
  };
  std::for_each(mesh.positions.begin(), mesh.positions.end(), include);
  nearest =
      -mesh.instances.maxOverVertices(-nearest, 1, [&](const glm::dvec3& point) { return -depthOf(point); });
  farthest = mesh.instances.maxOverVertices(farthest, 1, depthOf);
  camera.nearestModelDepth = std::max(nearest, 0.0);
  camera.farthestModelDepth = std::max(farthest, 0.0);
  if (camera.ground) std::for_each(camera.ground->corners.begin(), camera.ground->corners.end(), include);
  camera.farPlane = std::max(farthest * 1.01, 1e-3);
  camera.nearPlane = std::max(nearest * 0.99, camera.farPlane * kMinNearToFarRatio);
}

const FileCamera& findCamera(const Model& model, const std::string& wanted) {
  std::vector<std::string> known;
  for (const FileCamera& camera : model.cameras) {
    if (camera.name == wanted) return camera;
    known.push_back(fmt::format("{} '{}'", camera.index, camera.name));
  }
  for (const FileCamera& camera : model.cameras) {
    if (camera.nodeName == wanted || std::to_string(camera.index) == wanted) return camera;
  }
  throw UsageError(fmt::format("--camera '{}' is not in the scene, which has {}", wanted,
                               known.empty() ? "no cameras" : join(known, ", ")));
}

/// Fills in the eye, target and view. Gives half the frame's height: at depth 1, or any if orthographic.
double applyFileCamera(const Model& model, const FileCamera& given, Camera& camera) {
  camera.eye = model.placement.toModelSpace(given.position);
  const double distance =
      std::max(-glm::dot(camera.eye, given.forward), 0.1 * model.placement.diagonal * model.placement.scale);
  camera.target = camera.eye + given.forward * distance;
  camera.view = glm::lookAt(camera.eye, camera.target, given.up);
  return given.halfHeight * (given.ortho ? model.placement.scale : 1);
}

FileCamera cameraFromPose(const Model& model, const CameraSettings& settings) {
  const Pose& pose = *settings.pose;
  const auto column = [&](int i) { return glm::dvec3(pose[i], pose[4 + i], pose[8 + i]); };
  const double distance =
      std::max(glm::distance(column(3), model.placement.centre), 0.1 * model.placement.diagonal);
  return {0,
          "",
          "",
          column(3),
          -glm::normalize(column(2)),
          column(1),
          settings.ortho,
          std::tan(glm::radians(settings.fov) / 2) * (settings.ortho ? distance : 1)};
}

struct OrbitPosition {
  double azimuth = glm::radians(kDefaultAzimuth);
  double elevation = glm::radians(kDefaultElevation);
  double distance = 0;  ///< If the settings have an eye.
};

/// The viewpoint for `--eye inside`.
InteriorView requireInteriorView(const Model& model, const CameraSettings& settings) {
  if (!RayScene::version())
    throw UsageError(
        "--eye inside needs Embree, and this ssao-render was built without it; install libembree-dev and "
        "build again");
  const auto target =
      settings.target ? std::optional(toModel(model.placement, *settings.target)) : std::nullopt;
  if (const auto found = findInteriorView(model, upDirection(settings.up), target)) return *found;
  throw SceneError(fmt::format("--eye inside finds no floor to stand on{}; check --up, or give --eye X,Y,Z",
                               target ? " from which --target is in sight" : " with something in view"));
}

OrbitPosition computeOrbitPosition(const Model& model, const CameraSettings& settings) {
  OrbitPosition orbit;
  if (settings.eye || settings.eyeInside) {
    const ModelAxes axes = orbitAxes(model, settings.up);
    const InteriorView inside = settings.eyeInside ? requireInteriorView(model, settings) : InteriorView();
    const glm::dvec3 offset = (settings.eye ? toModel(model.placement, *settings.eye) : inside.eye) -
                              (settings.target ? toModel(model.placement, *settings.target) : inside.target);
    orbit.distance = glm::length(offset);
    if (orbit.distance < 1e-9 * model.placement.diagonal * model.placement.scale) {
      throw UsageError(
          "--eye is on the target, which leaves no direction to look in; move it, or give --target");
    }
    const glm::dvec2 level(glm::dot(offset, axes.right), glm::dot(offset, axes.front));
    orbit.azimuth = glm::length(level) > 1e-12 * orbit.distance ? std::atan2(level.x, level.y) : 0;
    orbit.elevation = std::atan2(glm::dot(offset, axes.up), glm::length(level));
  }
  if (settings.azimuth) orbit.azimuth = glm::radians(*settings.azimuth);
  if (settings.elevation) orbit.elevation = glm::radians(*settings.elevation);
  return orbit;
}

/// The same as applyFileCamera(), from the settings.
double aimCamera(const Model& model, const CameraSettings& settings, glm::ivec2 frameSize, bool withGround,
                 Camera& camera) {
  const ModelAxes axes = orbitAxes(model, settings.up);
  const double diagonal = model.placement.diagonal * model.placement.scale;
  if (settings.target) camera.target = toModel(model.placement, *settings.target);
  auto [azimuth, elevation, distance] = computeOrbitPosition(model, settings);

  const double aspect = static_cast<double>(frameSize.x) / frameSize.y;
  const double halfTangent = std::tan(glm::radians(settings.fov) / 2);
  double halfHeight = settings.ortho ? distance * halfTangent : halfTangent;
  const glm::dvec3 level = axes.front * std::cos(azimuth) + axes.right * std::sin(azimuth);
  const glm::dvec3 back = level * std::cos(elevation) + axes.up * std::sin(elevation);
  // Derived from the angles, so that it is still well defined when looking straight along the up axis.
  const glm::dvec3 screenUp = axes.up * std::cos(elevation) - level * std::sin(elevation);
  if (settings.eyeInside) {
    // The eye stays where it is, so that other angles look around the room and do not lead through its walls.
    const InteriorView inside = requireInteriorView(model, settings);
    camera.target = inside.eye - back * distance;
    camera.interior = inside.interior;
  } else if (!settings.eye) {
    const glm::dvec3 nearer = settings.ortho ? glm::dvec3(0) : back;
    const glm::dvec3 higher =
        screenUp / ((withGround ? kFrameFillWithGround : kFrameFill) * (settings.ortho ? 1 : halfTangent));
    const glm::dvec3 wider = glm::cross(higher, back) / aspect;
    const FrustumSides sides = {nearer + higher, nearer - higher, nearer + wider, nearer - wider};
    const auto axis = settings.azimuth || settings.fit == Fit::Turn ? std::optional(axes.up) : std::nullopt;
    const auto [size, target] = settings.fit == Fit::Sphere
                                    ? fitSphere(model, sides, camera.target)
                                    : fitFrustum(model, sides, camera.target, !settings.target, axis);
    camera.target = target;
    distance = std::max(size, 1e-3 * diagonal);
    if (settings.ortho) halfHeight = std::exchange(distance, glm::length(camera.target) + 3 * diagonal);
  }

  camera.eye = camera.target + back * distance;
  camera.view = glm::lookAt(camera.eye, camera.target, screenUp);
  return halfHeight;
}

void applyIntrinsics(const Settings& settings, const Placement& placement, Lens& lens) {
  const auto [fx, fy, cx, cy] = *settings.camera.intrinsics;
  const auto [width, height] = settings.output.size;
  const double samples = settings.output.supersample;
  const double focal = settings.camera.zoom * samples * fx / (lens.ortho ? placement.scale : 1);
  lens.focalLength = static_cast<float>(std::clamp(focal, 1e-6, 1e12));
  lens.shift = samples * glm::dvec2(cx - width / 2.0, height / 2.0 - cy);
  lens.focalRatio = static_cast<float>(fy / fx);
}

}  // namespace

ViewAngles viewAngles(const Model& model, const CameraSettings& settings) {
  const OrbitPosition orbit = computeOrbitPosition(model, settings);
  return {glm::degrees(orbit.azimuth), glm::degrees(orbit.elevation)};
}

glm::dvec3 upDirection(UpAxis up) {
  return conventionalAxes(up).up;
}

Ground makeGround(const Placement& placement, UpAxis up) {
  const ModelAxes axes = conventionalAxes(up);
  const double diagonal = placement.diagonal * placement.scale;
  const double depth =
      std::abs(glm::dot(placement.toModelSpace(placement.boundsMax), axes.up)) + kGroundGap * diagonal;
  const glm::vec3 centre = -axes.up * depth;
  const double reach = kGroundHalfSize * diagonal;
  const glm::vec3 right = axes.right * reach;
  const glm::vec3 front = axes.front * reach;
  return Ground{
      {centre - right + front, centre + right + front, centre + right - front, centre - right - front},
      centre,
      axes.up,
      static_cast<float>(reach)};
}

glm::mat3 modelToEnvironment(UpAxis up, const Camera* camera, double rotationDegrees) {
  const ModelAxes axes = conventionalAxes(up);
  double azimuth = glm::radians(rotationDegrees);
  if (camera != nullptr) {
    // The frame's right is level even when the camera looks straight down.
    const glm::dvec3 right = glm::transpose(camera->view)[0];
    azimuth += std::atan2(-glm::dot(right, axes.front), glm::dot(right, axes.right));
  }
  const glm::dvec3 front = axes.front * std::cos(azimuth) + axes.right * std::sin(azimuth);
  return glm::transpose(glm::dmat3(glm::cross(axes.up, front), axes.up, front));
}

Camera placeCamera(const Model& model, const Settings& settings) {
  CameraSettings wanted = settings.camera;
  const auto [width, height] = settings.output.size;
  const glm::ivec2 frameSize = glm::ivec2(width, height) * settings.output.supersample;
  const bool withGround = settings.surface.ground;
  if (wanted.intrinsics && !wanted.ortho)
    wanted.fov = glm::degrees(2 * std::atan(height / 2.0 / (*wanted.intrinsics)[1]));
  std::optional<FileCamera> given;
  if (wanted.fileCamera) given = findCamera(model, *wanted.fileCamera);
  if (wanted.pose) given = cameraFromPose(model, wanted);

  Camera camera;
  const double halfHeight = given ? applyFileCamera(model, *given, camera)
                                  : aimCamera(model, wanted, frameSize, withGround, camera);
  if (!(glm::length(camera.eye) <= kMaxEyeDistance * model.placement.diagonal * model.placement.scale)) {
    throw UsageError(
        "the camera is more than 100000 times the model's size away from it; bring --eye and "
        "--target closer ('ssao-render info' shows the model's bounds)");
  }
  camera.lens = {frameSize, static_cast<float>(wanted.zoom * frameSize.y / 2 / halfHeight),
                 given ? given->ortho : wanted.ortho};
  if (wanted.intrinsics) applyIntrinsics(settings, model.placement, camera.lens);
  if (withGround) {
    const Ground ground = makeGround(model.placement, wanted.up);
    if (glm::dot(camera.eye - glm::dvec3(ground.centre), glm::dvec3(ground.normal)) > 0)
      camera.ground = ground;
  }
  fitClipPlanes(model.mesh, camera);
  if (wanted.fit != Fit::Auto) setRotationInvariantDepthRange(model, camera);
  return camera;
}

}  // namespace ssao
