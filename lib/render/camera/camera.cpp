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

// The default three-quarter view, in degrees.
constexpr double kDefaultAzimuth = 35;
constexpr double kDefaultElevation = 25;

// The fraction of the frame's width or height that a framed model may span. A ground needs room for its
// shadow.
constexpr double kFrameFill = 0.94;
constexpr double kFrameFillWithGround = 0.84;

// These lengths are in diagonals of the model's bounding box.
constexpr double kGroundHalfSize = 1.6;
constexpr double kGroundGap = 1e-4;      // It keeps the ground from z-fighting with a floor in the model.
constexpr double kMaxEyeDistance = 1e5;  // Further away, a float depth has under 100 steps across the model.
constexpr double kMinTargetDistance = 0.1;  // It applies to cameras that come with no target.

constexpr double kMinNearToFarRatio = 1e-5;

struct ModelAxes {
  glm::dvec3 up;
  glm::dvec3 front;
  glm::dvec3 right;
};

/// Returns the axes for an up axis. A Y-up model faces +Z and a Z-up model faces -Y, as in the programs that
/// write them.
ModelAxes conventionalAxes(UpAxis axis) {
  const int index = static_cast<int>(axis) % 3;
  const double sign = static_cast<int>(axis) < 3 ? 1 : -1;
  glm::dvec3 up(0);
  up[index] = sign;
  const glm::dvec3 front = index == 2 ? glm::dvec3(0, -sign, 0) : glm::dvec3(0, 0, sign);
  return {up, front, glm::cross(up, front)};
}

/// Returns the axes from which the camera's azimuth and elevation are measured. They allow for a model that
/// faces backward.
ModelAxes orbitAxes(const Model& model, UpAxis axis) {
  const ModelAxes axes = conventionalAxes(axis);
  return model.facesBackward && axis == UpAxis::Y ? ModelAxes{axes.up, -axes.front, -axes.right} : axes;
}

glm::dvec3 toModel(const Placement& placement, const Triple& point) {
  return placement.toModelSpace({point[0], point[1], point[2]});
}

/// The top, bottom, right and left planes of a view frustum, in that order. A point p is inside if dot(p -
/// target, side) <= size for every side. The size is the eye's distance from the target, or half the frame's
/// height for an orthographic camera.
using FrustumSides = std::array<glm::dvec3, 4>;

/// The size and the target of a frustum that holds the model. FrustumSides defines the size.
struct FrustumFit {
  double size;
  glm::dvec3 target;
};

/// Moves the target along `direction` until the opposite sides `first` and `first` + 1 need the same size,
/// and updates the size that each side needs. It does nothing if moving in that direction would hardly help.
void centreTargetBetween(const FrustumSides& sides, std::size_t first, const glm::dvec3& direction,
                         std::array<double, 4>& neededSizes, glm::dvec3& target) {
  const double leverage = glm::dot(sides[first] - sides[first + 1], direction);
  if (leverage < 0.01 * glm::length(sides[first] - sides[first + 1])) return;
  const glm::dvec3 shift = direction * ((neededSizes[first] - neededSizes[first + 1]) / leverage);
  target += shift;
  for (std::size_t side = 0; side < 4; ++side) neededSizes[side] -= glm::dot(sides[side], shift);
}

/// Returns the tightest frustum that holds every vertex. If there is an `axis`, the frustum holds them
/// through a full rotation about that axis through the target.
FrustumFit fitFrustum(const Model& model, const FrustumSides& sides, glm::dvec3 target, bool mayMoveTarget,
                      const std::optional<glm::dvec3>& axis) {
  // A rotating vertex sweeps a circle. Its greatest dot product with a side is the dot product of their
  // (height along the axis, radius about the axis) pairs.
  std::array<glm::dvec2, 4> sidesAboutAxis{};
  const auto aboutAxis = [&](const glm::dvec3& vector) {
    const double height = glm::dot(vector, *axis);
    return glm::dvec2(height, glm::length(vector - *axis * height));
  };
  if (axis) std::transform(sides.begin(), sides.end(), sidesAboutAxis.begin(), aboutAxis);
  std::array<double, 4> slopes{};
  std::transform(sides.begin(), sides.end(), slopes.begin(),
                 [](const glm::dvec3& side) { return glm::length(side); });
  std::array<double, 4> neededSizes =
      model.maxOverClip(Model::Vertices::Framed, slopes, [&](const glm::dvec3& position) {
        const glm::dvec3 offset = position - target;
        const glm::dvec2 circle = axis ? aboutAxis(offset) : glm::dvec2(0);
        std::array<double, 4> sizes{};
        for (std::size_t side = 0; side < 4; ++side)
          sizes[side] = axis ? glm::dot(circle, sidesAboutAxis[side]) : glm::dot(offset, sides[side]);
        return sizes;
      });
  if (mayMoveTarget)
    centreTargetBetween(sides, 0, axis.value_or(glm::normalize(sides[0] - sides[1])), neededSizes, target);
  if (mayMoveTarget && !axis)
    centreTargetBetween(sides, 2, glm::normalize(sides[2] - sides[3]), neededSizes, target);
  return {*std::max_element(neededSizes.begin(), neededSizes.end()), target};
}

/// Returns the distance from `point` to the farthest vertex that counts for framing.
double boundingRadiusAbout(const glm::dvec3& point, const Model& model) {
  const auto distance = [&](const glm::dvec3& other) { return std::array{glm::distance(other, point)}; };
  return model.maxOverClip<1>(Model::Vertices::Framed, {1}, distance)[0];
}

/// Returns a frustum that holds the model's bounding sphere about `target`, and so holds the model from any
/// direction.
FrustumFit fitSphere(const Model& model, const FrustumSides& sides, const glm::dvec3& target) {
  return {boundingRadiusAbout(target, model) * std::max(glm::length(sides[0]), glm::length(sides[2])),
          target};
}

/// Takes the model's depth range from its bounding sphere, so that a depth PNG does not flicker as the model
/// rotates.
void setRotationInvariantDepthRange(const Model& model, Camera& camera) {
  const double radius = boundingRadiusAbout(camera.target, model);
  camera.nearestModelDepth = std::max(glm::distance(camera.eye, camera.target) - radius, 0.0);
  camera.farthestModelDepth = glm::distance(camera.eye, camera.target) + radius;
}

/// Sets the model's depth range, and clip planes that enclose the model and the ground with a margin of 1%.
void fitClipPlanes(const Model& model, Camera& camera) {
  const glm::dvec3 back = glm::normalize(camera.eye - camera.target);
  const auto depthOf = [&](const glm::dvec3& point) { return glm::dot(camera.eye - point, back); };
  const auto extremes = model.maxOverClip<2>(Model::Vertices::All, {1, 1}, [&](const glm::dvec3& point) {
    return std::array{-depthOf(point), depthOf(point)};
  });
  double nearest = -extremes[0];
  double farthest = extremes[1];
  const auto include = [&](const glm::vec3& point) {
    const double depth = depthOf(point);
    nearest = std::min(nearest, depth);
    farthest = std::max(farthest, depth);
  };
  camera.nearestModelDepth = std::max(nearest, 0.0);
  camera.farthestModelDepth = std::max(farthest, 0.0);
  if (model.playback) {
    // A clip's extent comes from samples, and a vertex may go a little further between two of them.
    const double margin = 0.1 * model.placement.diagonal * model.placement.scale;
    nearest -= margin;
    farthest += margin;
  }
  if (camera.ground) std::for_each(camera.ground->corners.begin(), camera.ground->corners.end(), include);
  camera.farPlane = std::max(farthest * 1.01, 1e-3);
  camera.nearPlane = std::max(nearest * 0.99, camera.farPlane * kMinNearToFarRatio);
}

/// Finds one of the file's cameras by its name, or else by its node's name or its index. Throws UsageError.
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

/// Sets the eye, target and view matrix from a file's camera. The target is the point of the view axis
/// nearest the model's centre, but always in front of the eye. Returns half the frame's height at depth 1, or
/// at any depth if the camera is orthographic.
double applyFileCamera(const Model& model, const FileCamera& given, Camera& camera) {
  camera.eye = model.placement.toModelSpace(given.position);
  const double distance = std::max(-glm::dot(camera.eye, given.forward),
                                   kMinTargetDistance * model.placement.diagonal * model.placement.scale);
  camera.target = camera.eye + given.forward * distance;
  camera.view = glm::lookAt(camera.eye, camera.target, given.up);
  return given.halfHeight * (given.ortho ? model.placement.scale : 1);
}

/// Converts the camera-to-world matrix of --pose into the form that cameras in files have.
FileCamera cameraFromPose(const Model& model, const CameraSettings& settings) {
  const Pose& pose = *settings.pose;
  const auto column = [&](int i) { return glm::dvec3(pose[i], pose[4 + i], pose[8 + i]); };
  const double distance = std::max(glm::distance(column(3), model.placement.centre),
                                   kMinTargetDistance * model.placement.diagonal);
  return {.name = {},
          .nodeName = {},
          .position = column(3),
          .forward = -glm::normalize(column(2)),
          .up = column(1),
          .ortho = settings.ortho,
          .halfHeight = std::tan(glm::radians(settings.fov) / 2) * (settings.ortho ? distance : 1)};
}

/// The eye's position relative to the target. The angles are in radians.
struct OrbitPosition {
  double azimuth = glm::radians(kDefaultAzimuth);
  double elevation = glm::radians(kDefaultElevation);
  double distance = 0;  ///< In model units. It is 0 if the framing is to choose it.
};

/// Returns the viewpoint for `--eye inside`, and throws if there is none.
InteriorView requireInteriorView(const Model& model, const CameraSettings& settings) {
  if (!RayScene::version())
    throw UsageError(
        "--eye inside needs Embree, and this ssao-render was built without it; install libembree-dev and "
        "build again");
  const auto target =
      settings.target ? std::optional(toModel(model.placement, *settings.target)) : std::nullopt;
  // All frames of an animation take the viewpoint of the first.
  const auto first = model.playback ? model.playback->frameAt(0) : nullptr;
  if (const auto found = findInteriorView(first ? *first : model, upDirection(settings.up), target))
    return *found;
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
    const glm::dvec2 horizontal(glm::dot(offset, axes.right), glm::dot(offset, axes.front));
    orbit.azimuth =
        glm::length(horizontal) > 1e-12 * orbit.distance ? std::atan2(horizontal.x, horizontal.y) : 0;
    orbit.elevation = std::atan2(glm::dot(offset, axes.up), glm::length(horizontal));
  }
  if (settings.azimuth) orbit.azimuth = glm::radians(*settings.azimuth);
  if (settings.elevation) orbit.elevation = glm::radians(*settings.elevation);
  return orbit;
}

/// Sets the eye, target and view matrix from the settings, and frames the model if they give no eye. Returns
/// half the frame's height at depth 1, or at any depth if the camera is orthographic.
double aimCamera(const Model& model, const CameraSettings& settings, glm::ivec2 frameSize, bool withGround,
                 Camera& camera) {
  const ModelAxes axes = orbitAxes(model, settings.up);
  const double diagonal = model.placement.diagonal * model.placement.scale;
  if (settings.target) camera.target = toModel(model.placement, *settings.target);
  auto [azimuth, elevation, distance] = computeOrbitPosition(model, settings);

  const double aspect = static_cast<double>(frameSize.x) / frameSize.y;
  const double halfTangent = std::tan(glm::radians(settings.fov) / 2);
  double halfHeight = settings.ortho ? distance * halfTangent : halfTangent;
  const glm::dvec3 horizontal = axes.front * std::cos(azimuth) + axes.right * std::sin(azimuth);
  const glm::dvec3 back = horizontal * std::cos(elevation) + axes.up * std::sin(elevation);
  // The screen's up direction comes from the angles, so that it is well defined even when the camera looks
  // along the up axis.
  const glm::dvec3 screenUp = axes.up * std::cos(elevation) - horizontal * std::sin(elevation);
  if (settings.eyeInside) {
    // The eye stays fixed and the target moves, so that other angles look around the room instead of orbiting
    // through its walls.
    const InteriorView inside = requireInteriorView(model, settings);
    camera.target = inside.eye - back * distance;
    camera.interior = inside.interior;
  } else if (settings.distance) {
    distance = settings.distance->inSceneUnits(model.placement.diagonal) * model.placement.scale;
    if (settings.ortho) halfHeight = distance * halfTangent;
  } else if (!settings.eye) {
    const glm::dvec3 backTerm = settings.ortho ? glm::dvec3(0) : back;
    const double fill = withGround ? kFrameFillWithGround : kFrameFill;
    const glm::dvec3 upTerm = screenUp / (fill * (settings.ortho ? 1 : halfTangent));
    const glm::dvec3 rightTerm = glm::cross(upTerm, back) / aspect;
    const FrustumSides sides = {backTerm + upTerm, backTerm - upTerm, backTerm + rightTerm,
                                backTerm - rightTerm};
    const auto axis = settings.azimuth || settings.fit == Fit::Turn ? std::optional(axes.up) : std::nullopt;
    const auto [size, target] =
        settings.fit == Fit::Sphere
            ? fitSphere(model, sides, camera.target)
            : fitFrustum(model, sides, camera.target, /*mayMoveTarget=*/!settings.target, axis);
    camera.target = target;
    distance = std::max(size, 1e-3 * diagonal);
    // For an orthographic camera the fitted size is the frame's half height, and the eye only has to be
    // outside the model.
    if (settings.ortho) halfHeight = std::exchange(distance, glm::length(camera.target) + 3 * diagonal);
  }

  camera.eye = camera.target + back * distance;
  camera.view = glm::lookAt(camera.eye, camera.target, screenUp);
  return halfHeight;
}

/// Sets the focal lengths and the principal point of the lens from --intrinsics, converting from pixels to
/// samples.
void applyIntrinsics(const Settings& settings, const Placement& placement, Lens& lens) {
  const auto [fx, fy, cx, cy] = *settings.camera.intrinsics;
  const auto [width, height] = settings.output.size;
  const double supersample = settings.output.supersample;
  const double focal = settings.camera.zoom * supersample * fx / (lens.ortho ? placement.scale : 1);
  lens.focalLength = static_cast<float>(std::clamp(focal, 1e-6, 1e12));
  lens.shift = supersample * glm::dvec2(cx - width / 2.0, height / 2.0 - cy);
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
  const double halfSize = kGroundHalfSize * diagonal;
  const glm::vec3 right = axes.right * halfSize;
  const glm::vec3 front = axes.front * halfSize;
  return {.corners = {centre - right + front, centre + right + front, centre + right - front,
                      centre - right - front},
          .centre = centre,
          .normal = axes.up,
          .halfSize = static_cast<float>(halfSize)};
}

glm::mat3 modelToEnvironment(UpAxis up, const Camera* camera, double rotationDegrees) {
  const ModelAxes axes = conventionalAxes(up);
  double azimuth = glm::radians(rotationDegrees);
  if (camera != nullptr) {
    // The camera's right direction gives its azimuth, because it stays horizontal even when the camera looks
    // straight down.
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
  if (wanted.distance && !wanted.distance->percent && settings.output.normalize)
    wanted.distance->value *= model.placement.normalised().scale / model.placement.scale;
  if (wanted.distance &&
      wanted.distance->inSceneUnits(model.placement.diagonal) < 1e-9 * model.placement.diagonal)
    throw UsageError("--distance is so small that the eye is on the target");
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
  camera.lens = {.size = frameSize,
                 .focalLength = static_cast<float>(wanted.zoom * frameSize.y / 2 / halfHeight),
                 .ortho = given ? given->ortho : wanted.ortho};
  if (wanted.intrinsics) applyIntrinsics(settings, model.placement, camera.lens);
  if (withGround) {
    const Ground ground = makeGround(model.placement, wanted.up);
    const bool isEyeAboveGround =
        glm::dot(camera.eye - glm::dvec3(ground.centre), glm::dvec3(ground.normal)) > 0;
    if (isEyeAboveGround) camera.ground = ground;
  }
  fitClipPlanes(model, camera);
  if (wanted.fit != Fit::Auto) setRotationInvariantDepthRange(model, camera);
  return camera;
}

}  // namespace ssao
